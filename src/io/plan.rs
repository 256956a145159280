//! What the writer works out once for each part: the header that goes into the file, and how each
//! channel is stored.

use super::compact::Stage;
use super::{Preview, WriteOptions, compatibility, preview_space};
use crate::base::{About, Collect, Entry, MapItems, Result, Severity, bail, warning};
use crate::color::{self, Chromaticities, ColorOptions};
use crate::container::codec::Codec;
use crate::container::{Grid, RawLayout};
use crate::layout::{Component, Header};
use crate::meta::{Channel, Compression, Part, SampleType};
use crate::pixels::arithmetic::Precision;
use std::sync::OnceLock;

/// Where the pixels of a part come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// From a caller: each layer gets a preview.
    New,
    /// From a file: a layer that had no preview gets none unless asked.
    Rewrite,
    /// As `Rewrite`, from frames that still have the integers of a compact file. A plan has `Rewrite` in its place.
    SameSpectra,
    /// From a file, as compressed chunks. No option applies.
    Copy,
}

/// How one channel of the file is stored.
#[derive(Clone, Copy, Default)]
pub(super) struct Storage {
    pub precision: Option<Precision>,
    pub is_preview: bool,
    /// Whether the codec passes it through half, although it is float.
    pub through_half: bool,
}

/// A channel of the file, and its weight in R, G and B.
type Contribution = (usize, [f32; 3]);

/// One layer's preview.
pub(super) struct PreviewPlan {
    /// The index of the layer.
    pub layer: usize,
    /// R, G and B in the file.
    pub channels: [usize; 3],
    weights: OnceLock<Result<Vec<Contribution>>>,
}

pub(super) struct PartPlan {
    /// The caller's header with R, G and B added. Buffers are matched against this one.
    pub given: Header,
    pub file: Header,
    /// The index in `file` of each channel of `given`, unless it is left out.
    pub to_file: Vec<Option<usize>>,
    pub storage: Vec<Storage>,
    pub previews: Vec<PreviewPlan>,
    /// The space of generated previews, or the reason why the file's color labels allow none.
    pub preview_space: Result<Chromaticities>,
    pub mode: Mode,
    pub grid: Grid,
    pub layout: RawLayout,
    /// `None` for a part that is copied.
    pub codec: Option<Codec>,
    pub stage: Stage,
}

impl PartPlan {
    /// The plans of all parts of a file.
    pub(super) fn for_file(headers: &[(&Header, Mode)], options: &WriteOptions) -> Result<Vec<Self>> {
        let mut plans = Vec::new();
        for (index, &(header, mode)) in headers.iter().enumerate() {
            let plan = Self::new(header, mode, options);
            plans.push(if headers.len() > 1 { plan.about(format_args!("part {index}"))? } else { plan? });
        }
        preview_space::choose(&mut plans, options)?;
        Ok(plans)
    }

    /// The plan of one part, before its color labels are looked at.
    #[inline(never)]
    pub(super) fn new(header: &Header, mode: Mode, options: &WriteOptions) -> Result<Self> {
        let mut given = header.clone();
        if mode != Mode::Copy {
            given.part.check_decodable()?;
            apply(options, mode, &mut given)?;
            given.compression().check_encodable()?;
        }
        let mut file = given.clone();
        let mut to_file = (0..given.channels().len()).map(Some).collect_vec();
        if mode != Mode::Copy {
            if !options.sparse {
                file.complete_triangles()?;
            }
            if options.preview == Preview::None {
                to_file = file.remove_channels(given.all_preview_channels());
            }
            file.check_writable()?;
        }
        compatibility::make_readable(&mut file, &options.report)?;
        if mode == Mode::New {
            let as_warning = |entry| Entry { severity: Severity::Warning, ..entry };
            file.attribute_departures().into_iter().for_each(|entry| options.report.add(as_warning(entry)));
        }

        let (grid, layout) = (Grid::new(&file.part)?, RawLayout::new(&file.part));
        let codec = (mode != Mode::Copy).then(|| Codec::new(&file.part)).transpose()?;
        if let bytes @ 0x8000_0000.. = layout.size(grid.rect(0))
            && codec.is_some()
        {
            bail!(
                Unsupported,
                "one chunk would hold {bytes} bytes, more than OpenEXR's 2^31 - 1; use ZIPS, ZSTD or smaller tiles"
            );
        }
        let previews = file.layers().iter().enumerate().filter_map(|(layer, found)| {
            Some(PreviewPlan { layer, channels: file.preview_channels(found)?, weights: OnceLock::new() })
        });
        let previews = previews.collect_vec();
        let storage = storage(&file, &previews, options);
        let preview_space = Ok(Chromaticities::SRGB);
        Ok(Self {
            given,
            file,
            to_file,
            storage,
            previews,
            preview_space,
            mode,
            grid,
            layout,
            codec,
            stage: Stage::Plain,
        })
    }

    /// The part as the file has it. That is not `file.part` if its spectra are compact.
    pub(super) fn stored_part(&self) -> &Part {
        if let Stage::Pack(packer) = &self.stage { &packer.stored } else { &self.file.part }
    }

    /// The weight in R, G and B of each channel of the file that has any, EV included.
    pub(super) fn preview_weights<'a>(
        &self,
        preview: &'a PreviewPlan,
        options: &WriteOptions,
    ) -> Result<&'a [Contribution]> {
        let weights = preview
            .weights
            .get_or_init(|| preview_weights(&self.file, preview.layer, self.preview_space.clone()?, options));
        weights.as_deref().map_err(Clone::clone)
    }
}

/// Lets `options` override `header`, and adds the channels of its previews.
fn apply(options: &WriteOptions, mode: Mode, header: &mut Header) -> Result<()> {
    if options.mantissa_bits > 23 {
        bail!(Argument, "a float has 23 mantissa bits, so {} cannot be kept", options.mantissa_bits);
    }
    if let Some(compression) = options.compression {
        header.set_compression(compression)?;
    }
    if mode == Mode::New || options.preview == Preview::Generate {
        for name in header.layers().iter().flat_map(|layer| header.preview_names(layer)).collect_vec() {
            if header.channel_index(&name).is_none() {
                header.set_channel(&name, header.sample_type)?;
            }
        }
    }
    if matches!(header.compression(), Compression::B44 | Compression::B44a) {
        // The exr crate sets this flag on spectra, and with it B44 clips every value at 88.75.
        for index in header.color_channels() {
            header.part.channels[index].linear = false;
        }
    }
    options.sample_type.map_or(Ok(()), |sample_type| header.set_sample_type(sample_type))
}

fn storage(file: &Header, previews: &[PreviewPlan], options: &WriteOptions) -> Vec<Storage> {
    let channels = file.channels();
    let is_dwa = matches!(file.compression(), Compression::Dwaa | Compression::Dwab);
    let through_half =
        |channel: &Channel| is_dwa && channel.sample_type == SampleType::Float && channel.is_lossy_in_dwa();
    let mut storage = channels
        .iter()
        .map(|channel| Storage { through_half: through_half(channel), ..Storage::default() })
        .collect_vec();
    let previews = || previews.iter().flat_map(|preview| preview.channels);
    previews().for_each(|index| storage[index].is_preview = true);
    if options.mantissa_bits > 0 {
        for index in file.spectral_channels().into_iter().chain(previews()) {
            storage[index].precision = Precision::new(options.mantissa_bits, channels[index].sample_type);
        }
    }
    storage
}

fn preview_weights(
    file: &Header,
    layer: usize,
    space: Chromaticities,
    options: &WriteOptions,
) -> Result<Vec<Contribution>> {
    let conversion = space.conversion_from_srgb().filter(|_| !space.is_close_to(&Chromaticities::SRGB));
    if conversion.is_some() {
        warning!(
            options.report,
            "the preview was generated in the color space that the file's attributes name, not in sRGB"
        );
    }
    let pipeline = ColorOptions {
        linear: options.preview_linear,
        unnormalized: options.preview_unnormalized,
        ..ColorOptions::default()
    };
    let (layer, report) = (&file.layers()[layer], &options.report);
    let (weights, exposure) = (color::weights(file, layer, &pipeline, report)?, color::exposure(file));
    let slots =
        Component::ALL.into_iter().flat_map(|component| layer.channels(component).iter().zip(weights.of(component)));
    let convert = |row| conversion.map_or(row, |matrix| matrix.apply(row));
    let scaled = slots
        .filter_map(|(channel, &row)| Some(((*channel)?, convert(row).map_items(|weight| (weight * exposure) as f32))));
    // Bands with zero weights are skipped, so that a NaN outside the visible range does not spoil the preview.
    Ok(scaled.filter(|(_, row)| *row != [0.0; 3]).collect_vec())
}
