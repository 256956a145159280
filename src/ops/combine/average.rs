//! The weighted mean of several renders of one frame.

use super::{Combination, SAMPLE_COUNT, read, sample_count};
use crate::base::{Collect, Report, Result, alloc, bail, list_some, note};
use crate::io::resize::add_scaled;
use crate::io::{Reader, Target, WriteOptions};
use crate::layout::Header;
use crate::meta::{Attribute, SampleType, Window};
use crate::pixels::tuned;

/// Writes the weighted mean of `inputs`, which have the same pixels, channels, bands, units and handedness.
///
/// Without `weights`, each counts by its attribute `samplesPerPixel`, or all count alike if any lacks it. The output has
/// the sum of those counts, and the other attributes and the storage of the first input. A plain uint channel is not
/// averaged, but taken from the first input that counts. Mip or rip levels are generated anew.
pub fn average(
    inputs: &[&Reader],
    weights: Option<&[f64]>,
    target: impl Into<Target>,
    options: &WriteOptions,
) -> Result<()> {
    let mut combination = Combination::new(inputs, options)?;
    let counts = inputs.iter().map(|input| input.headers().iter().find_map(sample_count)).collect_vec();
    let shares = shares(inputs, weights, &counts, &options.report)?;
    let counted = inputs.iter().zip(&shares).filter(|(_, share)| **share > 0.0).collect_vec();
    let total = counts.iter().zip(&shares).filter(|(_, share)| **share > 0.0).map(|(count, _)| *count).sum();
    for (part, header) in combination.headers.iter_mut().enumerate() {
        check_windows(inputs, part)?;
        prepare(header, total, counted[0].0.name(), &options.report)?;
    }
    let mut sums: Vec<Vec<f64>> = Vec::new();
    combination.write(target.into(), &mut |strip, mean, frame| {
        for (nth, &(input, &share)) in counted.iter().enumerate() {
            // The first is read into the result, and so leaves its integers there.
            let frame = if nth == 0 { &mut *mean } else { &mut *frame };
            read(input, strip, strip.rect, frame)?;
            let arrays = frame.arrays();
            sums.resize_with(arrays.len(), Vec::new);
            for (&array, sums) in arrays.iter().zip(&mut sums).filter(|(array, _)| !frame.holds_integers(**array)) {
                let samples = frame.array(array);
                let sums = alloc::scratch(sums, samples.len())?;
                tuned!(add_scaled(sums, samples, share, nth == 0));
            }
        }
        for (array, sums) in mean.arrays().into_iter().zip(&sums) {
            if !mean.holds_integers(array) {
                mean.array_mut(array).iter_mut().zip(sums).for_each(|(mean, &sum)| *mean = sum as f32);
            }
        }
        Ok(())
    })
}

/// The share of each input in the mean. They add up to 1.
#[inline(never)]
fn shares(inputs: &[&Reader], given: Option<&[f64]>, counts: &[Option<f64>], report: &Report) -> Result<Vec<f64>> {
    let weights = given.map(<[f64]>::to_vec).or_else(|| counts.iter().copied().collect()).unwrap_or_else(|| {
        let names = inputs.iter().zip(counts).filter(|(_, count)| count.is_none()).map(|(input, _)| input.name());
        let what = format!("the inputs get equal weights, since {SAMPLE_COUNT} gives no count in {}", list_some(names));
        report.warn(SAMPLE_COUNT, what);
        vec![1.0; inputs.len()]
    });
    let sum: f64 = weights.iter().sum();
    if weights.len() != inputs.len() {
        bail!(Argument, "there are {} weights for {} inputs", weights.len(), inputs.len());
    }
    if weights.iter().any(|&weight| weight < 0.0) || !(sum > 0.0 && sum.is_finite()) {
        bail!(Argument, "the weights must be finite and not negative, and one must be above zero");
    }
    Ok(weights.iter().map(|weight| weight / sum).collect_vec())
}

fn check_windows(inputs: &[&Reader], part: usize) -> Result<()> {
    let window = |input: &Reader| input.headers()[part].data_window();
    let text = |Window { x, y, width, height }| format!("{width} x {height} pixels at ({x}, {y})");
    match inputs.iter().find(|input| window(input) != window(inputs[0])) {
        Some(other) => bail!(
            Argument,
            "{} differs from {}: its data window is {}, not {}; crops are assembled, not averaged",
            other.name(),
            inputs[0].name(),
            text(window(other)),
            text(window(inputs[0]))
        ),
        None => Ok(()),
    }
}

/// Makes `header` that of the mean, which has `total` samples in each pixel.
fn prepare(header: &mut Header, total: Option<f64>, first_name: &str, report: &Report) -> Result<()> {
    match total {
        Some(total) if header.attribute(SAMPLE_COUNT).is_some() => {
            let type_name = if total.fract() == 0.0 && total <= i32::MAX.into() { "int" } else { "double" };
            header.set_attribute(Attribute::numbers(SAMPLE_COUNT, type_name, &[total])?)?;
        }
        _ => header.remove_attribute(SAMPLE_COUNT)?,
    }
    // Spectra are amounts even where they are stored as integers, and their mean needs fractions.
    for index in header.spectral_channels() {
        let sample_type = &mut header.part.channels.keeping_names()[index].sample_type;
        if *sample_type == SampleType::Uint {
            *sample_type = SampleType::Float;
        }
    }
    let integers = header.channels().iter().filter(|channel| channel.sample_type == SampleType::Uint);
    if let names @ [_, ..] = &integers.map(|channel| channel.name()).collect_vec()[..] {
        note!(report, "integer channels are not averaged, but taken from {first_name}: {}", list_some(names.iter()));
    }
    Ok(())
}
