//! Directions in space. They are held in double precision, where no square of a float overflows.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vector {
    pub(super) fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    pub(super) fn from_floats([x, y, z]: [f32; 3]) -> Self {
        Self::new(x.into(), y.into(), z.into())
    }

    pub(super) fn to_floats(self) -> [f32; 3] {
        [self.x as f32, self.y as f32, self.z as f32]
    }

    pub(super) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub(super) fn cross(self, other: Self) -> Self {
        let Self { x, y, z } = self;
        Self::new(y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x)
    }

    /// The same direction with length 1. `None` if the vector is zero or not finite.
    pub(super) fn unit(self) -> Option<Self> {
        let length = self.dot(self).sqrt();
        // The compiler may divide before it tests the length, and a host may trap a division by zero.
        let divisor = length.max(f64::MIN_POSITIVE);
        length.is_normal().then(|| Self::new(self.x / divisor, self.y / divisor, self.z / divisor))
    }
}
