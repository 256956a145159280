//! Which bytes OpenEXR accepts as a value of each of its types.
//!
//! OpenEXR refuses a whole file for one attribute that it cannot parse. Its versions differ in how
//! much they check, and the rule for each type here is the strictest among 3.1 to 3.5.

use super::Attribute;
use crate::base::MapItems;

/// What a value of the attribute's type must be, if the attribute's value is not that.
pub(super) fn unmet_requirement(attribute: &Attribute) -> Option<&'static str> {
    let bytes = attribute.bytes();
    let word = |at: usize| Some(u64::from(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
    let after = |start: usize| bytes.len().saturating_sub(start) as u64;
    let (is_met, requirement) = match attribute.type_name() {
        "stringvector" => (attribute.items().is_some(), "each string follows its length in four bytes"),
        "compression" => (matches!(bytes, [0..=9]), "it is one byte, from 0 to 9"),
        "envmap" => (matches!(bytes, [0..=1]), "it is one byte, 0 or 1"),
        "lineOrder" => (matches!(bytes, [0..=2]), "it is one byte, from 0 to 2"),
        "deepImageState" => (matches!(bytes, [0..=3]), "it is one byte, from 0 to 3"),
        "tiledesc" => (
            matches!(bytes, [_, _, _, _, _, _, _, _, 0..=2 | 16..=18]),
            "it is a width, a height and one byte for a known level and rounding mode",
        ),
        "chlist" => (is_channel_list(bytes), "it is a list of distinct channels that ends with a NUL"),
        "preview" => (
            word(0)
                .zip(word(4))
                .is_some_and(|(width, height)| after(8) > 0 && (width * height).checked_mul(4) == Some(after(8))),
            "it is a width and a height above zero, then four bytes for each pixel",
        ),
        "bytes" => (
            word(0).is_some_and(|hint| hint <= after(4)),
            "it begins with the length of its type hint in four bytes, then that hint",
        ),
        // Deflate cannot shrink anything by more than 1032 to 1.
        "idmanifest" => (
            bytes.first_chunk().is_some_and(|size| (1..=1032 * after(8)).contains(&u64::from_le_bytes(*size))),
            "it is the manifest's size in eight bytes, then the manifest under zlib",
        ),
        "keycode" => (
            attribute.as_numbers().is_some_and(|fields| is_key_code(&fields)),
            "its seven integers lie within 0-99, 0-99, 0-999999, 0-9999, 0-119, 1-15 and 20-120",
        ),
        _ => (!attribute.has_numeric_type() || attribute.as_numbers().is_some(), "that type has another size"),
    };
    (!is_met).then_some(requirement)
}

fn is_key_code(fields: &[f64]) -> bool {
    let ranges = [0..=99, 0..=99, 0..=999_999, 0..=9999, 0..=119, 1..=15, 20..=120];
    fields.iter().zip(ranges).all(|(&field, range)| range.contains(&(field as i32)))
}

fn is_channel_list(mut bytes: &[u8]) -> bool {
    let mut names = std::collections::HashSet::new();
    while let Some(length @ 1..=255) = bytes.iter().position(|&byte| byte == 0) {
        let Some((fields, rest)) = bytes[length + 1..].split_first_chunk::<16>() else { return false };
        // The fields are the sample type, the pLinear flag, and the sampling in x and y.
        let fields = [0, 1, 2, 3].map_items(|field| i32::from_le_bytes(fields.as_chunks().0[field]));
        if !matches!(fields, [0..=2, 0..=1, 1..=i32::MAX, 1..=i32::MAX]) || !names.insert(&bytes[..length]) {
            return false;
        }
        bytes = rest;
    }
    bytes == [0]
}
