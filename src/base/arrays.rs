//! Mapping short arrays, without the five functions that `array::map` compiles for each place that calls it.

/// As `array::map`, for sizes, colors and Stokes vectors.
pub(crate) trait MapItems<T, const N: usize> {
    fn map_items<U>(self, change: impl FnMut(T) -> U) -> [U; N];
}

macro_rules! map_items {
    ($length:literal: $($item:ident),+) => {
        impl<T> MapItems<T, $length> for [T; $length] {
            #[inline(always)]
            fn map_items<U>(self, mut change: impl FnMut(T) -> U) -> [U; $length] {
                let [$($item),+] = self;
                [$(change($item)),+]
            }
        }
    };
}

map_items!(2: a, b);
map_items!(3: a, b, c);
map_items!(4: a, b, c, d);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_changed_in_order() {
        let mut sum = 0;
        let sums = [1, 2, 3, 4].map_items(|item| {
            sum += item;
            sum
        });
        assert_eq!(sums, [1, 3, 6, 10]);
    }
}
