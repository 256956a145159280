//! Reads the headers of a chunk: OpenEXR's own, and the marker segments of JPEG 2000 (ITU-T T.800, annex A).
//!
//! Whatever would change the meaning of the data must be as OpenEXR writes it.

use super::subbands::{LEVELS, SUBBANDS, Size};
use crate::base::{Result, alloc, bail, error};
use crate::container::RawLayout;
use crate::meta::{Rect, SampleType};

const START_OF_CODESTREAM: usize = 0xff4f;
const CAPABILITIES: usize = 0xff50;
const IMAGE_SIZE: usize = 0xff51;
const CODING_STYLE: usize = 0xff52;
const TILE_PART_LENGTHS: usize = 0xff55;
const QUANTIZATION: usize = 0xff5c;
const COMPONENT_QUANTIZATION: usize = 0xff5d;
const COMMENT: usize = 0xff64;
const NONLINEARITY: usize = 0xff76;
const START_OF_TILE_PART: usize = 0xff90;
const START_OF_DATA: usize = 0xff93;
const END_OF_CODESTREAM: usize = 0xffd9;

/// The non-linearity that turns a float's sign and magnitude into a two's complement integer.
const SIGN_AND_MAGNITUDE: u8 = 3;

/// One channel, as the codestream has it.
pub(super) struct CodedChannel {
    /// The index in [`RawLayout::channels`].
    pub channel: usize,
    pub sample_type: SampleType,
    pub size: Size,
    /// The pixels across and down for each sample.
    pub sampling: Size,
    /// The bits in a magnitude of each subband.
    pub planes: [u8; SUBBANDS],
}

pub(super) struct Headers<'a> {
    pub components: Vec<CodedChannel>,
    /// Whether the first three components are a luma and two differences, made from R, G and B.
    pub has_color_transform: bool,
    /// The rest of the chunk.
    pub tile_parts: Fields<'a>,
}

/// Big-endian fields, read in turn.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| error!(Corrupt, "a length points past the end of the data"))
    }

    fn number(&mut self, bytes: usize) -> Result<usize> {
        Ok(self.bytes(bytes)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// The body of a marker segment, whose length counts itself.
    fn segment(&mut self) -> Result<Self> {
        let length = self.number(2)?;
        self.bytes(length.wrapping_sub(2)).map(Self)
    }

    /// The packets of the next tile-part, or `None` at the end of the codestream.
    pub(super) fn tile_part(&mut self) -> Result<Option<&'a [u8]>> {
        match self.number(2)? {
            END_OF_CODESTREAM => return Ok(None),
            START_OF_TILE_PART => {}
            _ => bail!(Corrupt, "a tile-part does not begin where the one before ends"),
        }
        let mut header = self.segment()?;
        require(header.number(2)? == 0, "several tiles")?;
        let length = header.number(4)?;
        require(header.0.len() == 2 && self.number(2)? == START_OF_DATA, "parameters in a tile-part")?;
        self.bytes(length.wrapping_sub(14)).map(Some)
    }
}

/// Refuses a `feature` of JPEG 2000 that OpenEXR does not write.
pub(super) fn require(is_usual: bool, feature: &str) -> Result<()> {
    if !is_usual {
        bail!(Unsupported, "it is damaged, or uses a part of JPEG 2000 that OpenEXR does not write: {feature}");
    }
    Ok(())
}

/// The byte that gives a component's sign and its bits less one.
fn depth(sample_type: SampleType) -> u8 {
    match sample_type {
        SampleType::Half => 0x80 | 15,
        SampleType::Float => 0x80 | 31,
        SampleType::Uint => 31,
    }
}

/// The bodies of the segments that apply to one component, or to all that have none of their own.
#[derive(Clone, Copy, Default)]
struct Parameters<'a> {
    quantization: Option<&'a [u8]>,
    nonlinearity: Option<&'a [u8]>,
}

impl<'a> Headers<'a> {
    pub(super) fn read(layout: &RawLayout, chunk: Rect, packed: &'a [u8]) -> Result<Self> {
        let mut fields = Fields(packed);
        let mut components = read_channel_map(layout, chunk, &mut fields)?;
        if [fields.number(2)?, fields.number(2)?] != [START_OF_CODESTREAM, IMAGE_SIZE] {
            bail!(Corrupt, "it holds no JPEG 2000 codestream");
        }
        check_sizes(fields.segment()?, chunk, &components)?;

        let (mut style, mut common, mut own) = (None, Parameters::default(), Vec::new());
        alloc::reserve(&mut own, components.len())?;
        own.resize(components.len(), common);
        let missing = || error!(Corrupt, "a marker segment is for a component that does not exist");
        while !fields.0.starts_with(&(START_OF_TILE_PART as u16).to_be_bytes()) {
            let (marker, mut body) = (fields.number(2)?, fields.segment()?);
            match marker {
                CAPABILITIES | TILE_PART_LENGTHS | COMMENT => {}
                CODING_STYLE => style = Some(body.0),
                QUANTIZATION => common.quantization = Some(body.0),
                COMPONENT_QUANTIZATION => {
                    let index = body.number(if components.len() > 256 { 2 } else { 1 })?;
                    own.get_mut(index).ok_or_else(missing)?.quantization = Some(body.0);
                }
                NONLINEARITY => match body.number(2)? {
                    0xffff => common.nonlinearity = Some(body.0),
                    index => own.get_mut(index).ok_or_else(missing)?.nonlinearity = Some(body.0),
                },
                _ => require(false, &format!("marker {marker:#06x}"))?,
            }
        }

        let has_color_transform = read_style(style.unwrap_or_default())?;
        let format = |component: &CodedChannel| (component.sample_type, component.size);
        if has_color_transform
            && !matches!(&components[..], [r, g, b, ..] if format(r) == format(g) && format(g) == format(b))
        {
            bail!(Corrupt, "its color transform is not of three channels of one type and size");
        }
        for (component, own) in components.iter_mut().zip(own) {
            component.planes = read_planes(own.quantization.or(common.quantization).unwrap_or_default())?;
            let is_usual = match (component.sample_type, own.nonlinearity.or(common.nonlinearity)) {
                (SampleType::Uint, found) => matches!(found, None | Some([_, 0])),
                (float, found) => found == Some(&[depth(float), SIGN_AND_MAGNITUDE]),
            };
            require(is_usual, "another mapping of samples to integers")?;
        }
        Ok(Self { components, has_color_transform, tile_parts: fields })
    }
}

/// Reads OpenEXR's header, which names the channel of each component.
fn read_channel_map(layout: &RawLayout, chunk: Rect, fields: &mut Fields) -> Result<Vec<CodedChannel>> {
    if fields.bytes(2)? != b"HT" {
        bail!(Corrupt, "it does not begin with the letters HT");
    }
    let length = fields.number(4)?;
    let mut map = Fields(fields.bytes(length)?);
    let count = map.number(2)?;
    if count != layout.channels.len() {
        bail!(Corrupt, "it has {count} channels where the header has {}", layout.channels.len());
    }
    let (mut components, mut is_mapped) = (Vec::new(), alloc::zeroed::<bool>(count)?);
    alloc::reserve(&mut components, count)?;
    for _ in 0..count {
        let channel = map.number(2)?;
        if channel >= count || std::mem::replace(&mut is_mapped[channel], true) {
            bail!(Corrupt, "it does not name each channel once");
        }
        let format = layout.channels[channel];
        let Rect { width, height, .. } = format.samples(chunk);
        components.push(CodedChannel {
            channel,
            sample_type: format.sample_type,
            size: Size { width, height },
            sampling: Size { width: format.sampling[0], height: format.sampling[1] },
            planes: [0; SUBBANDS],
        });
    }
    Ok(components)
}

/// Holds the sizes and types in the codestream to those in the file's header.
fn check_sizes(mut body: Fields, chunk: Rect, components: &[CodedChannel]) -> Result<()> {
    let _profile = body.number(2)?;
    let mut size = || Result::Ok(Size { width: body.number(4)?, height: body.number(4)? });
    let (image, image_origin, tile, tile_origin) = (size()?, size()?, size()?, size()?);
    if (image.width, image.height) != (chunk.width, chunk.height) {
        let Size { width, height } = image;
        bail!(Corrupt, "it has {width} x {height} pixels where the chunk has {} x {}", chunk.width, chunk.height);
    }
    require([image_origin, tile_origin] == [Size::default(); 2], "an origin other than (0, 0)")?;
    require(tile.width >= image.width && tile.height >= image.height, "several tiles")?;
    if body.number(2)? != components.len() {
        bail!(Corrupt, "its codestream has another number of channels than the header");
    }
    for CodedChannel { sample_type, size, sampling, .. } in components {
        let expected = [depth(*sample_type).into(), sampling.width, sampling.height];
        if [body.number(1)?, body.number(1)?, body.number(1)?] != expected {
            bail!(Corrupt, "a channel has another type or sampling than in the header");
        }
        // JPEG 2000 counts samples from the chunk's corner, and OpenEXR from that of the image.
        if image.in_units(sampling.width, sampling.height) != *size {
            bail!(Unsupported, "a channel's vertical sampling of {} does not divide a chunk's lines", sampling.height);
        }
    }
    Ok(())
}

/// Returns whether there is a color transform.
fn read_style(body: &[u8]) -> Result<bool> {
    let &[options, order, 0, layers, color @ (0 | 1), levels, width, height, coder, wavelet, ..] = body else {
        bail!(Corrupt, "its coding style is missing or malformed");
    };
    require(options == 0, "precinct sizes or packet markers")?;
    require(order == 2, "a packet order other than RPCL")?;
    require(layers == 1, "quality layers")?;
    require(usize::from(levels) == LEVELS, "other than five wavelet levels")?;
    require([width, height] == [5, 3], "blocks other than 128 x 32")?;
    require(coder == 0x40, "another block coder")?;
    require(wavelet == 1, "a lossy wavelet")?;
    Ok(color == 1)
}

/// The bit planes of each subband, which are its exponent and the guard bits, less one.
fn read_planes(body: &[u8]) -> Result<[u8; SUBBANDS]> {
    let Some((style, exponents)) = body.split_first() else { bail!(Corrupt, "its quantization is missing") };
    require(style & 31 == 0 && exponents.len() == SUBBANDS, "lossy quantization")?;
    Ok(std::array::from_fn(|subband| ((exponents[subband] >> 3) + (style >> 5)).saturating_sub(1)))
}
