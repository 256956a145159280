//! Turns the samples of a pixel into the channels of a picture: three of color, or one for each curve of a sensor.

use super::{ColorOptions, Weights, weights};
use crate::base::{Collect, Report, Result};
use crate::layout::{Component, Header, Layer};

/// The slots of one component that a curve responds to, and its response to each. Slots with no response are left
/// out, so that a NaN in the infrared does not spoil a channel that sees none.
type Responses = (Component, Vec<(usize, f64)>);

pub(crate) enum Camera {
    Color(Weights),
    Sensor { curves: Vec<Vec<Responses>>, clamp_negative: bool },
}

impl Camera {
    /// The sensor of `options` if they have one, and else color.
    pub(crate) fn new(header: &Header, layer: &Layer, options: &ColorOptions, report: &Report) -> Result<Self> {
        if options.sensor.is_empty() {
            return weights(header, layer, options, report).map(Self::Color);
        }
        let mut curves = Vec::new();
        for weights in weights::of_sensor(header, layer, options, report)? {
            let seen =
                |component| weights.of(component).iter().map(|row| row[0]).enumerate().filter(|slot| slot.1 != 0.0);
            let responses = Component::ALL.map(|component| (component, seen(component).collect_vec()));
            curves.push(Vec::from_iter(responses.into_iter().filter(|(_, slots)| !slots.is_empty())));
            if curves[curves.len() - 1].is_empty() {
                let what = format!("curve {} of the sensor sees nothing of {}", curves.len(), layer.label());
                report.warn(layer.name(), what);
            }
        }
        Ok(Self::Sensor { curves, clamp_negative: options.clamp_negative })
    }

    pub(crate) fn channel_count(&self) -> usize {
        match self {
            Self::Color(_) => 3,
            Self::Sensor { curves, .. } => curves.len(),
        }
    }

    /// The components whose samples it needs.
    pub(crate) fn components(options: &ColorOptions) -> &'static [Component] {
        use Component::{Reradiation, S0, S1, S2, T};
        if options.polarizer.is_some() { &[S0, S1, S2, T, Reradiation] } else { &[S0, T, Reradiation] }
    }

    /// Gives `put` the index and the value of each channel of the pixel that has these `samples`.
    #[inline]
    pub(crate) fn expose<'a>(&self, samples: impl Fn(Component) -> &'a [f32], mut put: impl FnMut(usize, f64)) {
        match self {
            Self::Color(weights) => {
                weights.color(samples).into_iter().enumerate().for_each(|(nth, value)| put(nth, value))
            }
            Self::Sensor { curves, clamp_negative } => {
                for (nth, responses) in curves.iter().enumerate() {
                    let sum = responses.iter().fold(0.0, |sum, (component, slots)| {
                        let samples = samples(*component);
                        slots.iter().fold(sum, |sum, &(slot, response)| sum + response * f64::from(samples[slot]))
                    });
                    put(nth, if *clamp_negative && sum < 0.0 { 0.0 } else { sum });
                }
            }
        }
    }
}
