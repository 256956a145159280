//! From the bytes of a text file to its lines, whatever the encoding and the line ends.

use crate::base::{Limits, Result, alloc, bail, start_of};
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The first bytes of files that people may try to import as text, and the advice for each.
const UNREADABLE: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a workbook or a ZIP archive; save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (&crate::container::MAGIC, "an OpenEXR image; `spectral-exr spectrum` prints a pixel's spectrum as text"),
    (b"\x89PNG", "a PNG image; `spectral-exr merge` joins images of single bands"),
    (b"II*\0", "a TIFF image, not text"),
    (b"MM\0*", "a TIFF image, not text"),
    (b"MATLAB 5", "a MATLAB file; save the spectrum as CSV"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// The bytes of a text file, which may be a pipe.
pub(super) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    limits.check_text_bytes(length)?;
    let mut bytes = Vec::new();
    alloc::reserve(&mut bytes, length as usize)?;
    file.take(limits.max_text_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    limits.check_text_bytes(bytes.len() as u64)?;
    Ok(bytes)
}

/// The text in `bytes`. A file that is not text is refused with advice.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, what)) = UNREADABLE.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        bail!(Unsupported, "this is {what}");
    }
    let text = to_unicode(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))?;
    let start = text.trim_end_matches('\0').chars().take(4096);
    let controls = start.clone().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    if controls > 4 && controls * 16 > start.count() {
        bail!(Unsupported, "this is binary data, not text; an ENVI cube needs its .hdr file beside it");
    }
    if let Some(what) = other_text_format(start_of(&text, 4096)) {
        bail!(Unsupported, "this is {what}");
    }
    Ok(text)
}

/// The name of a text format that we do not read, if `start` shows one, and the advice for it.
fn other_text_format(start: &str) -> Option<&'static str> {
    // An ESRI header has lines of two words, a key and its value.
    let pairs = || start.lines().map(str::split_whitespace).filter(|words| words.clone().count() == 2);
    let has_key = |key| pairs().any(|mut words| words.next().is_some_and(|word| word.eq_ignore_ascii_case(key)));
    if start.contains("<IESTM2714") {
        Some("an IES TM-27 file; export the spectrum as CSV")
    } else {
        (has_key("nrows") && has_key("ncols")).then_some("an ESRI raster; `gdal_translate -of ENVI` makes a cube of it")
    }
}

/// `encoding_rs` follows a byte-order mark, and must be told what to assume without one. Statistical
/// detectors do not serve: they know no UTF-16, and take the `µm` of Windows-1252 for a Chinese character.
#[cfg(feature = "encodings")]
fn to_unicode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let start = &bytes[..bytes.len().min(512)];
    let has_zeros = |from| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len();
    let assumed = match (has_zeros(0), has_zeros(1)) {
        (false, true) => encoding_rs::UTF_16LE,
        (true, false) => encoding_rs::UTF_16BE,
        _ => std::str::from_utf8(bytes).map_or(encoding_rs::WINDOWS_1252, |_| encoding_rs::UTF_8),
    };
    Ok(assumed.decode(bytes).0)
}

#[cfg(not(feature = "encodings"))]
fn to_unicode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match std::str::from_utf8(bytes) {
        Ok(text) if !text.chars().take(2).any(|c| c == '\0') => Ok(text.into()),
        _ => bail!(Unsupported, "this is not UTF-8 text, and this build lacks the feature `encodings`"),
    }
}

/// Each line with its number, whether lines end in LF, CR or both.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_encodings_are_read_or_name_their_feature() {
        let text = "µm;ä\r\n0,4;1";
        let wide =
            |mark: &str, order: fn(u16) -> [u8; 2]| [mark, text].concat().encode_utf16().flat_map(order).collect();
        let files: [Vec<u8>; 5] = [
            b"\xb5m;\xe4\r\n0,4;1".into(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ];
        for bytes in files {
            match cfg!(feature = "encodings") {
                true => assert_eq!(decode(&bytes).unwrap(), text),
                false => assert!(decode(&bytes).unwrap_err().to_string().contains("`encodings`")),
            }
        }
    }

    #[test]
    fn binary_files_are_refused_with_advice() {
        assert!(decode(b"PK\x03\x04rest").unwrap_err().to_string().contains("CSV"));
        assert!(decode(&[1, 2, 3, 4, 5, 6, 7, 8]).unwrap_err().to_string().contains(".hdr"));
    }

    #[test]
    fn every_line_end_counts_once() {
        assert_eq!(lines("a\r\nb\rc\n\nd").collect::<Vec<_>>(), [(1, "a"), (2, "b"), (3, "c"), (4, ""), (5, "d")]);
    }
}
