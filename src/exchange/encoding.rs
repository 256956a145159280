//! From the bytes of a text file to its lines, whatever the encoding and the line ends.

use crate::base::{Limits, Result, alloc, bail};
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// How files that people mistake for text begin, and what to do about each.
const BINARY: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a workbook or a ZIP archive; save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (&crate::container::MAGIC, "an OpenEXR image; `spectral-exr spectrum` prints a pixel's spectrum as text"),
    (b"\x89PNG", "a PNG image; `spectral-exr merge` joins images of single bands"),
    (b"II*\0", "a TIFF image; `spectral-exr merge` joins images of single bands"),
    (b"MM\0*", "a TIFF image; `spectral-exr merge` joins images of single bands"),
    (b"MATLAB 5", "a MATLAB file; save the data as CSV or ENVI"),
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

/// The text in `bytes`: UTF-8, UTF-16 with or without its mark, or else Windows-1252.
///
/// Other legacy encodings garble only the words, since all agree on digits and separators.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, what)) = BINARY.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        bail!(Unsupported, "this is not text but {what}");
    }
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let is_wide = |parity| zeros(parity) * 4 > start.len() && zeros(1 - parity) * 16 < start.len();
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!(Unsupported, "the text is UTF-32; save it as UTF-8"),
        [0xff, 0xfe, rest @ ..] => legacy(rest, "UTF-16LE")?,
        [0xfe, 0xff, rest @ ..] => legacy(rest, "UTF-16BE")?,
        _ if is_wide(1) => legacy(bytes, "UTF-16LE")?,
        _ if is_wide(0) => legacy(bytes, "UTF-16BE")?,
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            std::str::from_utf8(bytes).map(Cow::from).or_else(|_| legacy(bytes, "Windows-1252"))?
        }
    };
    let start = text.trim_end_matches('\0').chars().take(4096);
    let (all, controls) = start.fold((0, 0), |(all, controls), c| {
        (all + 1, controls + usize::from(c.is_ascii_control() && !c.is_whitespace()))
    });
    if controls > 4 && controls * 16 > all {
        bail!(Unsupported, "this is binary data, not text; an ENVI cube needs its .hdr file beside it");
    }
    Ok(text)
}

#[cfg(feature = "encodings")]
fn legacy<'a>(bytes: &'a [u8], label: &str) -> Result<Cow<'a, str>> {
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap_or(encoding_rs::WINDOWS_1252);
    Ok(encoding.decode_without_bom_handling(bytes).0)
}

#[cfg(not(feature = "encodings"))]
fn legacy<'a>(_: &'a [u8], label: &str) -> Result<Cow<'a, str>> {
    bail!(Unsupported, "the text seems to be {label}, and this build lacks the feature `encodings`; save it as UTF-8")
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
