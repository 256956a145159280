//! What the plan of a part makes of a header and the options.

use super::plan::{Mode, PartPlan};
use super::{Preview, WriteOptions};
use crate::base::ErrorKind;
use crate::layout::{Bands, Header, Kind};
use crate::meta::{Compression, SampleType};

fn header() -> Header {
    let mut header = Header::new(4, 4).unwrap();
    header.set_bands("", Kind::Reflective, &Bands::new(&[450.0, 550.0, 650.0]).unwrap()).unwrap();
    header.set_channel("A", SampleType::Float).unwrap();
    header
}

fn plan(header: &Header, mode: Mode, options: WriteOptions) -> PartPlan {
    PartPlan::new(header, mode, &options).unwrap()
}

#[test]
fn a_new_part_gets_a_preview_and_a_rewritten_one_only_on_request() {
    let previews = |mode, preview| plan(&header(), mode, WriteOptions { preview, ..Default::default() }).previews.len();
    assert_eq!([Preview::Auto, Preview::Generate, Preview::None].map(|asked| previews(Mode::New, asked)), [1, 1, 0]);
    assert_eq!([Preview::Auto, Preview::Generate].map(|asked| previews(Mode::Rewrite, asked)), [0, 1]);
}

#[test]
fn channels_that_are_left_out_renumber_the_rest() {
    let mut header = header();
    ["R", "G", "B", "Z"].iter().for_each(|name| header.set_channel(name, SampleType::Half).unwrap());
    let plan = plan(&header, Mode::New, WriteOptions { preview: Preview::None, ..Default::default() });
    for (channel, index) in plan.given.channels().iter().zip(&plan.to_file) {
        let kept = Some(channel.name()).filter(|name| !["R", "G", "B"].contains(name));
        assert_eq!(index.map(|index| plan.file.channels()[index].name()), kept);
    }
}

#[test]
fn the_triangle_is_completed_unless_the_write_is_sparse() {
    let mut header = header();
    header.set_pairs(None, &[[450.0, 650.0]]).unwrap();
    let pairs =
        |sparse| plan(&header, Mode::New, WriteOptions { sparse, ..Default::default() }).file.layers()[0].pairs().len();
    assert_eq!([pairs(false), pairs(true)], [3, 1]);
}

#[test]
fn the_type_and_the_rounding_spare_plain_channels() {
    let options = WriteOptions { sample_type: Some(SampleType::Half), mantissa_bits: 4, ..Default::default() };
    let plan = plan(&header(), Mode::New, options);
    for (channel, storage) in plan.file.channels().iter().zip(&plan.storage) {
        let is_color = channel.name() != "A";
        assert_eq!((channel.sample_type == SampleType::Half, storage.precision.is_some()), (is_color, is_color));
    }
}

#[test]
fn no_option_applies_to_a_copy() {
    let options =
        WriteOptions { compression: Some(Compression::Rle), preview: Preview::Generate, ..Default::default() };
    let plan = plan(&header(), Mode::Copy, options);
    assert!(plan.file == header() && plan.codec.is_none());
}

#[test]
fn a_chunk_that_openexr_cannot_hold_is_refused() {
    let mut wide = Header::new(1 << 24, 16).unwrap();
    wide.set_bands("", Kind::Emissive, &Bands::new(&[500.0]).unwrap()).unwrap();
    let refusal = PartPlan::new(&wide, Mode::New, &WriteOptions::default()).err().unwrap();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);
}
