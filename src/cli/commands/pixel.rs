//! `spectrum` and `reradiation`: the samples of one pixel, as CSV.

use crate::base::{About, Result, Sort, bail};
use crate::cli::options::LevelSelection;
use crate::cli::terminal::{Terminal, number};
use crate::image::LayerReader;
use crate::io::{Buffer, Reader};
use crate::layout::{Component, distinct_bands};
use crate::meta::Rect;
use crate::pixels::Samples;
use clap::Args;
use std::path::PathBuf;

/// One pixel of one layer of a file.
#[derive(Args)]
pub(in crate::cli) struct Pixel {
    /// A spectral OpenEXR file
    pub file: PathBuf,
    /// The column, from the left of the data window
    pub x: usize,
    /// The row, from the top of the data window
    pub y: usize,
    #[command(flatten)]
    pub selection: LevelSelection,
}

impl Pixel {
    /// The pixel in its part, and its layer.
    pub(super) fn find<'a>(&self, reader: &'a Reader) -> Result<LayerReader<'a>> {
        let (spectra, x, y) = (self.selection.find(reader)?, self.x, self.y);
        let ([width, height], what) = (spectra.size(), if spectra.level == [0, 0] { "image" } else { "level" });
        if x >= width || y >= height {
            bail!(Argument, "{}: pixel ({x}, {y}) is outside the {what} of {width} x {height}", reader.name());
        }
        Ok(spectra)
    }

    /// Each of `components` at one pixel, exactly.
    pub(super) fn read(
        &self,
        source: &LayerReader,
        components: &[Component],
        terminal: &Terminal,
    ) -> Result<Vec<Vec<f64>>> {
        let (layer, region) = (source.layer, source.region(Rect { x: self.x, y: self.y, width: 1, height: 1 }));
        let mut samples: Vec<Vec<f64>> =
            components.iter().map(|&component| vec![0.0; layer.slot_count(component)]).collect();
        let describe = |(&component, values): (&Component, _)| {
            Buffer::new(Some(layer.name()), component, Samples::new_mut::<f64>(values))
        };
        let mut buffers: Vec<Buffer<'_>> =
            components.iter().zip(samples.iter_mut().map(Vec::as_mut_slice)).map(describe).collect();
        source.reader.read(&region, &mut buffers, &terminal.read_options())?;
        drop(buffers);
        Ok(samples)
    }
}

/// Print the spectrum of one pixel as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr spectrum render.exr 320 240 --layer right")]
pub(in crate::cli) struct Spectrum {
    #[command(flatten)]
    pixel: Pixel,
}

impl Spectrum {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let reader = Reader::open(&self.pixel.file, &terminal.read_options())?;
        let source @ LayerReader { layer, .. } = self.pixel.find(&reader)?;
        let components: Vec<Component> =
            layer.components().filter(|&component| component != Component::Reradiation).collect();
        let samples = self.pixel.read(&source, &components, terminal)?;
        let bands = [Component::S0, Component::T].into_iter().filter_map(|lead| layer.bands(lead));
        let wavelengths = distinct_bands(bands.flat_map(|bands| bands.wavelengths()).copied());
        let names: Vec<&str> = components.iter().map(|component| component.name()).collect();
        let mut table = format!("wavelength_nm,{}\n", names.join(","));
        for nm in wavelengths {
            let cell =
                |(&component, values): (&Component, &Vec<f64>)| Some(number(values[layer.bands(component)?.find(nm)?]));
            let cells: Vec<String> =
                components.iter().zip(&samples).map(|column| cell(column).unwrap_or_default()).collect();
            table += &format!("{},{}\n", number(nm), cells.join(","));
        }
        terminal.print(&table)
    }
}

/// Print the re-radiation matrix of one pixel as CSV, its diagonal included
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr reradiation fluorescent.exr 10 20")]
pub(in crate::cli) struct Reradiation {
    #[command(flatten)]
    pixel: Pixel,
}

impl Reradiation {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<()> {
        let reader = Reader::open(&self.pixel.file, &terminal.read_options())?;
        let source @ LayerReader { layer, .. } = self.pixel.find(&reader)?;
        source.header.layer_with(Some(layer.name()), Component::T).about(reader.name())?;
        let components: Vec<Component> = layer.components().filter(|component| !component.is_emissive()).collect();
        let samples = self.pixel.read(&source, &components, terminal)?;
        let diagonal = layer.bands(Component::T).into_iter().flat_map(|bands| bands.wavelengths()).map(|&nm| [nm, nm]);
        let mut entries: Vec<_> = diagonal.chain(layer.pairs().iter().copied()).zip(samples.concat()).collect();
        entries.order_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
        let rows =
            entries.into_iter().map(|([input, output], value)| [input, output, value].map(number).join(",") + "\n");
        terminal.print(&("in_nm,out_nm,value\n".to_owned() + &rows.collect::<String>()))
    }
}
