//! Chooses the color space of generated previews, so that a file's color labels stay true.
//!
//! The layout wants a preview in linear sRGB. But a label also describes every other RGB layer of
//! its part, and those of the first part describe the whole file, so one cannot always be removed.

use super::plan::{Mode, PartPlan};
use super::{Preview, WriteOptions};
use crate::base::{Result, error};
use crate::color::{Chromaticities, ColorLabel};

/// Sets the preview space of each of a file's parts. Where the options ask for new previews and the
/// file has no other RGB, it first removes the labels that are not sRGB's.
#[inline(never)]
pub(super) fn choose(plans: &mut [PartPlan], options: &WriteOptions) -> Result<()> {
    if options.preview == Preview::Generate
        && plans.iter().any(|plan| !plan.previews.is_empty())
        && !plans.iter().any(has_other_rgb)
    {
        for plan in &mut *plans {
            for label in ColorLabel::in_header(&plan.file).into_iter().filter(|label| !label.is_srgb()) {
                plan.file.remove_attribute(label.attribute)?;
                let message =
                    format!("attribute {} was removed, since the generated preview is linear sRGB", label.attribute);
                options.report.warn(label.attribute, message);
            }
        }
    }
    for index in 0..plans.len() {
        plans[index].preview_space = space(&plans[index], &plans[0], options.preview);
    }
    Ok(())
}

/// Whether a part keeps color channels that a generated preview does not replace.
fn has_other_rgb(plan: &PartPlan) -> bool {
    plan.file.channels().iter().zip(&plan.storage).any(|(channel, storage)| {
        let is_replaced = storage.is_preview && plan.mode != Mode::Copy;
        !is_replaced && matches!(channel.name().rsplit('.').next(), Some("R" | "G" | "B" | "RY" | "BY"))
    })
}

/// The space for one part's generated previews, or the error to give if one has to be generated.
fn space(plan: &PartPlan, first: &PartPlan, preview: Preview) -> Result<Chromaticities> {
    // A caller who sets other primaries, and asks for no new preview, meant to supply R, G and B.
    let has_other_primaries = |label: &ColorLabel| label.attribute == ColorLabel::CHROMATICITIES && !label.is_srgb();
    if preview == Preview::Auto && ColorLabel::in_header(&plan.file).iter().any(has_other_primaries) {
        return Err(error!(
            Argument,
            "a generated preview is linear sRGB, but the attribute chromaticities says otherwise; \
             give R, G and B yourself, or set the preview option to generate or to none"
        ));
    }
    ColorLabel::common_space(&ColorLabel::of_part(&plan.file, &first.file)).map_err(|cause| {
        error!(Argument, "no preview can be generated: {cause}; change that, or set the preview option to none")
    })
}
