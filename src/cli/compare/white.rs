//! The white that CIELAB needs before colors can be compared.

use crate::base::{About, Context, Result};
use crate::color::Weights;
use crate::image::{BlockSlots, COLORED, LayerBlock, LayerReader, Strips};
use crate::layout::Component;

/// The XYZ of a perfect reflector, or for light that of D65 with Y = 1; `None` if the reference's bands give no color.
pub(super) fn unit(reference: &Weights) -> Option<[f64; 3]> {
    const D65: [f64; 3] = [0.3127 / 0.3290, 1.0, (1.0 - 0.3127 - 0.3290) / 0.3290];
    let flat = |component| reference.of(component).iter().fold([0.0; 3], |sum, row| [0, 1, 2].map(|i| sum[i] + row[i]));
    match reference.of(Component::S0) {
        [] => Some(flat(Component::T)).filter(|white| white.iter().all(|&axis| axis > 0.0)),
        _ => (flat(Component::S0)[1] + flat(Component::T)[1] > 0.0).then_some(D65),
    }
}

/// An emissive layer of the reference, and the unit white that is to be scaled to it.
pub(super) struct Scene<'a> {
    pub layer: LayerReader<'a>,
    pub to_xyz: &'a Weights,
    pub white: &'a mut [f64; 3],
}

/// Scales each white so that the geometric mean of its layer is middle gray. The layers are in one part.
///
/// A lamp in the frame would take over an arithmetic mean, and hide every difference in the dark.
pub(super) fn scale_to_scenes(scenes: &mut [Scene<'_>], context: &Context) -> Result<()> {
    let part = scenes[0].layer;
    let slots: Vec<BlockSlots> = scenes.iter().map(|scene| BlockSlots::of(scene.layer.layer, &COLORED)).collect();
    let mut blocks: Vec<LayerBlock<f32>> = scenes.iter().map(|_| LayerBlock::default()).collect();
    let mut totals = vec![(0.0, 0u64); scenes.len()];
    let strips = Strips::new(&part.region(part.whole()), &[part.header], context).about(part.reader.name())?;
    strips.top_down().for_each(&mut |strip| {
        part.read_blocks(strip, &slots, &mut blocks)?;
        for ((scene, block), (logarithms, count)) in scenes.iter().zip(&blocks).zip(&mut totals) {
            let luminances =
                (0..strip.rect.area()).map(|pixel| scene.to_xyz.color(|one| block.pixel(one, pixel))[1] as f32);
            for luminance in luminances.filter(|luminance| *luminance > 0.0 && luminance.is_finite()) {
                *logarithms += f64::from(luminance).ln();
                *count += 1;
            }
        }
        Ok(())
    })?;
    for (scene, (logarithms, count)) in scenes.iter_mut().zip(totals).filter(|(_, total)| total.1 > 0) {
        *scene.white = scene.white.map(|axis| axis * ((logarithms / count as f64).exp() / 0.18));
    }
    Ok(())
}
