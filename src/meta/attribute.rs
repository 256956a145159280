//! An attribute, kept as the bytes that a file holds, with constructors and getters for the common types.

use super::{Name, Named};
use crate::base::{Collect, Result, alloc, bail, error};
use std::sync::OnceLock;

#[derive(Clone, Copy)]
enum Scalar {
    I32,
    U32,
    F32,
    F64,
}

impl Scalar {
    fn bytes(self) -> usize {
        if matches!(self, Self::F64) { 8 } else { 4 }
    }
}

/// The element type and the element count of one of OpenEXR's numeric types. A `floatvector` has no fixed count.
fn numeric_type(type_name: &str) -> Option<(Scalar, Option<usize>)> {
    let (scalar, count) = match type_name {
        "floatvector" => return Some((Scalar::F32, None)),
        "int" => (Scalar::I32, 1),
        "v2i" | "rational" => (Scalar::I32, 2),
        "v3i" => (Scalar::I32, 3),
        "box2i" => (Scalar::I32, 4),
        "keycode" => (Scalar::I32, 7),
        "timecode" => (Scalar::U32, 2),
        "float" => (Scalar::F32, 1),
        "v2f" => (Scalar::F32, 2),
        "v3f" => (Scalar::F32, 3),
        "box2f" => (Scalar::F32, 4),
        "chromaticities" => (Scalar::F32, 8),
        "m33f" => (Scalar::F32, 9),
        "m44f" => (Scalar::F32, 16),
        "double" => (Scalar::F64, 1),
        "v2d" => (Scalar::F64, 2),
        "v3d" => (Scalar::F64, 3),
        "m33d" => (Scalar::F64, 9),
        "m44d" => (Scalar::F64, 16),
        _ => return None,
    };
    Some((scalar, Some(count)))
}

/// A named, typed value in a header. One of an unknown type is kept byte for byte.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub(crate) name: Name,
    pub(crate) type_name: Name,
    /// The value followed by a NUL, so that C can read a string in place.
    terminated: Vec<u8>,
    /// The items of a string list, split on first use.
    items: OnceLock<Option<Vec<Name>>>,
}

impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.type_name, self.bytes()) == (&other.name, &other.type_name, other.bytes())
    }
}

impl Named for Attribute {
    fn name(&self) -> &str {
        self.name.as_str()
    }
}

impl Attribute {
    /// An attribute from a file. Its value is not checked, so that a file with a malformed one still opens.
    pub(crate) fn from_file(name: Name, type_name: Name, bytes: &[u8]) -> Result<Self> {
        let mut terminated = Vec::new();
        alloc::reserve(&mut terminated, bytes.len() + 1)?;
        terminated.extend_from_slice(bytes);
        terminated.push(0);
        Ok(Self { name, type_name, terminated, items: OnceLock::new() })
    }

    /// An attribute of any type from its little-endian bytes, which must suit a type that OpenEXR knows.
    pub fn raw(name: &str, type_name: &str, bytes: &[u8]) -> Result<Self> {
        if i32::try_from(bytes.len()).is_err() {
            bail!(Argument, "attribute {name}: a value of {} bytes is too long", bytes.len());
        }
        let attribute = Self::from_file(Name::new(name)?, Name::new(type_name)?, bytes)?;
        attribute.check_value()?;
        Ok(attribute)
    }

    /// A string.
    pub fn string(name: &str, text: &str) -> Result<Self> {
        Self::raw(name, "string", text.as_bytes())
    }

    /// A list of strings.
    pub fn strings(name: &str, items: &[&str]) -> Result<Self> {
        let mut bytes = Vec::new();
        for item in items {
            alloc::reserve(&mut bytes, item.len() + 4)?;
            bytes.extend((item.len() as u32).to_le_bytes());
            bytes.extend(item.as_bytes());
        }
        Self::raw(name, "stringvector", &bytes)
    }

    /// Numbers of one of OpenEXR's types, such as `int`, `float`, `v3f`, `m44d` or `chromaticities`.
    pub fn numbers(name: &str, type_name: &str, values: &[f64]) -> Result<Self> {
        let (scalar, count) = numeric_type(type_name)
            .ok_or_else(|| error!(Argument, "attribute {name}: {type_name:?} is no numeric type"))?;
        if let Some(count) = count.filter(|&count| count != values.len()) {
            bail!(Argument, "attribute {name}: a {type_name} has {count} numbers, not {}", values.len());
        }
        let mut bytes = Vec::new();
        alloc::reserve(&mut bytes, values.len() * scalar.bytes())?;
        for &value in values {
            match scalar {
                Scalar::I32 if f64::from(value as i32) == value => bytes.extend((value as i32).to_le_bytes()),
                Scalar::U32 if f64::from(value as u32) == value => bytes.extend((value as u32).to_le_bytes()),
                Scalar::F32 if (value as f32).is_finite() == value.is_finite() => {
                    bytes.extend((value as f32).to_le_bytes());
                }
                Scalar::F64 => bytes.extend(value.to_le_bytes()),
                _ => bail!(Argument, "attribute {name}: {value} does not fit in a {type_name}"),
            }
        }
        Self::raw(name, type_name, &bytes)
    }

    /// The attribute's name.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// OpenEXR's name for its type.
    pub fn type_name(&self) -> &str {
        self.type_name.as_str()
    }

    /// The value as the file holds it.
    pub fn bytes(&self) -> &[u8] {
        &self.terminated[..self.terminated.len() - 1]
    }

    /// The text of a string, without the NULs that some writers put at its end.
    pub fn as_string(&self) -> Option<String> {
        let text = (self.type_name() == "string").then(|| Name::from_bytes(self.bytes()))?;
        Some(text.as_str().trim_end_matches('\0').to_owned())
    }

    /// The bytes of a string, ended by a NUL.
    pub(crate) fn as_c_string(&self) -> Option<*const std::ffi::c_char> {
        (self.type_name() == "string").then_some(self.terminated.as_ptr().cast())
    }

    /// The items of a list of strings.
    pub fn as_strings(&self) -> Option<Vec<&str>> {
        Some(self.items()?.iter().map(|item| item.as_str().trim_end_matches('\0')).collect_vec())
    }

    /// The numbers of any numeric type.
    pub fn as_numbers(&self) -> Option<Vec<f64>> {
        let (scalar, count) = numeric_type(self.type_name())?;
        let length = self.bytes().len();
        if length != count.unwrap_or(length / scalar.bytes()) * scalar.bytes() {
            return None;
        }
        let words = self.bytes().as_chunks::<4>().0.iter();
        Some(match scalar {
            Scalar::I32 => words.map(|&word| i32::from_le_bytes(word).into()).collect_vec(),
            Scalar::U32 => words.map(|&word| u32::from_le_bytes(word).into()).collect_vec(),
            Scalar::F32 => words.map(|&word| f32::from_le_bytes(word).into()).collect_vec(),
            Scalar::F64 => self.bytes().as_chunks::<8>().0.iter().map(|&word| f64::from_le_bytes(word)).collect_vec(),
        })
    }

    /// The value of an `int`, `float` or `double`.
    pub fn as_number(&self) -> Option<f64> {
        let is_scalar = matches!(self.type_name(), "int" | "float" | "double");
        self.as_numbers().filter(|_| is_scalar)?.first().copied()
    }

    /// The items of a `stringvector`, or `None` if the attribute is of another type or is malformed.
    pub(crate) fn items(&self) -> Option<&[Name]> {
        let split = || {
            let mut rest = (self.type_name() == "stringvector").then_some(self.bytes())?;
            let mut items = Vec::new();
            while !rest.is_empty() {
                let (length, tail) = rest.split_first_chunk()?;
                let (item, tail) = tail.split_at_checked(u32::from_le_bytes(*length) as usize)?;
                items.push(Name::from_bytes(item));
                rest = tail;
            }
            Some(items)
        };
        self.items.get_or_init(split).as_deref()
    }

    pub(super) fn has_numeric_type(&self) -> bool {
        numeric_type(self.type_name()).is_some()
    }

    /// Refuses a value that OpenEXR does not accept for its type.
    pub(super) fn check_value(&self) -> Result<()> {
        let Self { name, type_name, .. } = self;
        match super::value_check::unmet_requirement(self) {
            Some(rule) => {
                bail!(Argument, "attribute {name}: these {} bytes are no {type_name}: {rule}", self.bytes().len())
            }
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_little_endian_and_read_back() {
        let attribute = Attribute::numbers("crop", "v2i", &[1.0, -2.0]).unwrap();
        assert_eq!(attribute.bytes(), [1, 0, 0, 0, 0xfe, 0xff, 0xff, 0xff]);
        assert_eq!(attribute.as_numbers().unwrap(), [1.0, -2.0]);
        assert_eq!(attribute.as_number(), None);
    }

    #[test]
    fn a_key_code_has_all_seven_integers() {
        // The `exr` crate writes only six, and OpenEXR then refuses the file.
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 4.0, 64.0];
        assert_eq!(Attribute::numbers("keyCode", "keycode", &values).unwrap().bytes().len(), 28);
    }

    #[test]
    fn values_that_do_not_suit_their_type_are_refused() {
        assert!(Attribute::numbers("a", "int", &[1.5]).is_err());
        assert!(Attribute::numbers("a", "float", &[1e39]).is_err());
        assert!(Attribute::numbers("a", "m44f", &[0.0; 9]).is_err());
        assert!(Attribute::numbers("a", "quaternion", &[0.0; 4]).is_err());
        assert!(Attribute::raw("a", "v2f", &[0; 7]).is_err());
        assert!(Attribute::raw("a", "stringvector", &[9, 0, 0, 0, b'x']).is_err());
        assert!(Attribute::raw("a", "ours", &[0; 7]).is_ok());
    }

    #[test]
    fn a_string_loses_only_its_final_nuls() {
        assert_eq!(Attribute::string("a", "1\0.0\0\0").unwrap().as_string().unwrap(), "1\0.0");
    }
}
