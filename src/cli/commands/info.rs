//! `info`: what the headers of a file say.

use crate::base::{About, Result, note};
use crate::cli::terminal::{Terminal, number, printable};
use crate::io::Reader;
use crate::layout::compact::Codebook;
use crate::layout::{Bands, Component, Header, Layer};
use crate::meta::{Attribute, Levels, LineOrder, Window};
use clap::Args;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Show the parts, layers, bands and attributes of a file; reads no pixels
#[derive(Args)]
#[command(after_help = "Example:\n  spectral-exr info render.exr --json")]
pub(in crate::cli) struct Info {
    /// OpenEXR files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print everything, unabridged, as JSON
    #[arg(long)]
    json: bool,
}

impl Info {
    pub(super) fn run(&self, terminal: &Terminal) -> Result<bool> {
        let (is_alone, mut objects) = (self.files.len() == 1, Vec::new());
        let all_opened = terminal.each_file(&self.files, &mut |file| {
            let reader = Self::open(file, terminal)?;
            let parts = reader.headers().iter();
            if !self.json {
                let name = (!is_alone).then(|| format!("{}:", reader.name()));
                let lines = name.into_iter().chain(parts.enumerate().flat_map(|(index, part)| part_lines(index, part)));
                terminal.print(&lines.map(|line| printable(&line) + "\n").collect::<String>())?;
            } else if is_alone {
                terminal.print_json(&json!({ "parts": Vec::from_iter(parts.map(part_json)) }))?;
            } else {
                objects.push(json!({ "file": reader.name(), "parts": Vec::from_iter(parts.map(part_json)) }));
            }
            Ok(true)
        });
        if self.json && !is_alone {
            terminal.print_json(&Value::Array(objects))?;
        }
        Ok(all_opened)
    }

    /// Reads the headers, and reports what is wrong with them.
    fn open(file: &Path, terminal: &Terminal) -> Result<Reader> {
        // A file that other commands refuse is the one that needs looking into.
        let reader = Reader::open_unchecked(file.into(), &terminal.global.limits())?;
        if terminal.global.strict {
            reader.check_layout(&terminal.read_options()).about(reader.name())?;
        }
        reader.report_findings(&terminal.report);
        if let Err(reason) = reader.check_spectral() {
            note!(terminal.report, "{reason}");
        }
        Ok(reader)
    }
}

fn line_order(header: &Header) -> &'static str {
    match header.line_order() {
        LineOrder::Increasing => "increasing",
        LineOrder::Decreasing => "decreasing",
        LineOrder::Random => "random",
    }
}

fn levels(levels: Levels) -> &'static str {
    match levels {
        Levels::One => "one",
        Levels::Mip => "mip",
        Levels::Rip => "rip",
    }
}

/// The types that the channels of `layer` have, each once.
fn types(header: &Header, layer: &Layer) -> Vec<&'static str> {
    let types: std::collections::BTreeSet<_> =
        layer.all_channels().into_iter().map(|index| header.channels()[index].sample_type.name()).collect();
    types.into_iter().collect()
}

/// The numbers of an attribute. A float is shown by its own shortest digits: 0.64, not 0.6399999856.
fn numbers(attribute: &Attribute) -> Option<Vec<f64>> {
    let is_float = matches!(attribute.type_name(), "float" | "floatvector" | "chromaticities")
        || attribute.type_name().ends_with('f');
    let shorten = |value: f64| if is_float { (value as f32).to_string().parse().unwrap_or(value) } else { value };
    Some(attribute.as_numbers()?.into_iter().map(shorten).collect())
}

fn attribute_json(attribute: &Attribute) -> Value {
    let exact =
        |value: f64| if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) };
    let value = match (attribute.as_string(), attribute.as_strings(), numbers(attribute)) {
        (Some(text), ..) => json!(text),
        (_, Some(items), _) => json!(items),
        (.., Some(values)) if attribute.as_number().is_some() => exact(values[0]),
        (.., Some(values)) => values.into_iter().map(exact).collect(),
        _ => {
            return json!({ "type": attribute.type_name(), "hex": attribute.bytes().iter().map(|byte| format!("{byte:02x}")).collect::<String>() });
        }
    };
    json!({ "type": attribute.type_name(), "value": value })
}

fn part_json(header: &Header) -> Value {
    let window = |Window { x, y, width, height }| json!({ "x": x, "y": y, "width": width, "height": height });
    let layer = |layer: &Layer| {
        let wavelengths = |component| layer.bands(component).map_or(&[][..], Bands::wavelengths);
        json!({
            "name": layer.name(),
            "components": layer.components().filter(|&component| component != Component::Reradiation).map(Component::name).collect::<Vec<_>>(),
            "emissive_nm": wavelengths(Component::S0),
            "reflective_nm": wavelengths(Component::T),
            "pairs_nm": layer.pairs(),
            "types": types(header, layer),
            "preview": header.preview_channels(layer).is_some(),
        })
    };
    let channel = |index: usize| {
        let channel = &header.channels()[index];
        json!({ "name": channel.name(), "type": channel.sample_type.name(), "sampling": channel.sampling })
    };
    let mut part = json!({
        "data_window": window(header.data_window()),
        "display_window": window(header.display_window()),
        "compression": header.compression().name(),
        "line_order": line_order(header),
        "tiles": header.tiles().map(|tiles| json!({ "width": tiles.width, "height": tiles.height, "levels": levels(tiles.levels), "round_up": tiles.round_up })),
        "deep": header.part.deep,
        "layers": header.layers().iter().map(layer).collect::<Vec<_>>(),
        "plain_channels": header.plain_channels().into_iter().map(channel).collect::<Vec<_>>(),
        "attributes": header.attributes().iter().map(|found| (found.name().to_owned(), attribute_json(found))).collect::<serde_json::Map<_, _>>(),
    });
    if let Some(form) = header.compact_form() {
        let group = |codebook: &Codebook| json!({ "channels": codebook.slots(), "coefficients": codebook.size, "exact_spectra": codebook.exact_count() });
        part["compact"] =
            json!({ "bound": form.bound, "groups": form.codebooks.iter().map(group).collect::<Vec<_>>() });
    }
    part
}

fn describe_bands(bands: &Bands) -> String {
    let centers = bands.wavelengths();
    let (first, last) = (centers[0], centers[centers.len() - 1]);
    if centers.len() == 1 {
        return format!("1 band at {first} nm");
    }
    let step = (last - first) / (centers.len() - 1) as f64;
    let is_even = centers.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-3 * step);
    let spacing =
        if is_even { format!("every {} nm", (step * 1e4).round() / 1e4) } else { "unevenly spaced".to_owned() };
    format!("{} bands from {} to {} nm, {spacing}", centers.len(), first as f32, last as f32)
}

fn describe_attribute(attribute: &Attribute) -> String {
    let whole = match (attribute.as_string(), attribute.as_strings(), numbers(attribute)) {
        (Some(text), ..) => text,
        (_, Some(items), _) => items.join(", "),
        (.., Some(values)) => values.into_iter().map(number).collect::<Vec<_>>().join(" "),
        _ => format!("{} bytes", attribute.bytes().len()),
    };
    match whole.char_indices().nth(72) {
        Some((end, _)) => format!("{}... ({} bytes)", &whole[..end], attribute.bytes().len()),
        None => whole,
    }
}

fn part_lines(index: usize, header: &Header) -> Vec<String> {
    let (data, display) = (header.data_window(), header.display_window());
    let storage = match header.tiles() {
        None => "scan lines".to_owned(),
        Some(tiles) if tiles.levels == Levels::One => format!("tiles of {} x {}", tiles.width, tiles.height),
        Some(tiles) => format!(
            "tiles of {} x {} in {} {} levels",
            tiles.width,
            tiles.height,
            header.part.levels().len(),
            levels(tiles.levels)
        ),
    };
    let (deep, codec) = (if header.part.deep { "deep " } else { "" }, header.compression().name());
    let mut lines = vec![format!(
        "part {index}: {} x {}, {deep}{storage}, {} order, {codec}",
        data.width,
        data.height,
        line_order(header)
    )];
    if data != display || (data.x, data.y) != (0, 0) {
        lines.push(format!(
            "  data window at ({}, {}); display window {} x {} at ({}, {})",
            data.x, data.y, display.width, display.height, display.x, display.y
        ));
    }
    if let Some(form) = header.compact_form() {
        let total = |count: fn(&Codebook) -> usize| form.codebooks.iter().map(count).sum::<usize>();
        let (size, slots, exact) = (total(|it| it.size), total(Codebook::slots), total(Codebook::exact_count));
        let counts = format!("{size} coefficients for {slots} channels, and {exact} exact spectra");
        lines.push(format!("  compact, within {}: {counts}", form.bound));
    }
    for layer in header.layers() {
        let preview = if header.preview_channels(layer).is_some() { "with" } else { "without" };
        lines.push(format!(
            "  {}: {}, {preview} an RGB preview",
            layer.label().trim_start_matches("the "),
            types(header, layer).join(" and ")
        ));
        let emissive = if layer.has(Component::S1) { "polarized (S0 to S3)" } else { "emissive (S0)" };
        for (lead, label) in [(Component::S0, emissive), (Component::T, "reflective (T)")] {
            lines.extend(layer.bands(lead).map(|bands| format!("    {label}: {}", describe_bands(bands))));
        }
        lines.extend(match layer.pairs().len() {
            0 => None,
            1 => Some("    re-radiation: 1 pair".to_owned()),
            pairs => Some(format!("    re-radiation: {pairs} pairs")),
        });
    }
    let plain = header.plain_channels().into_iter().map(|index| &header.channels()[index]);
    let plain: Vec<String> =
        plain.map(|channel| format!("{} ({})", channel.name, channel.sample_type.name())).collect();
    lines.extend((!plain.is_empty()).then(|| format!("  plain channels: {}", plain.join(", "))));
    lines.push("  attributes:".to_owned());
    lines.extend(
        header
            .attributes()
            .iter()
            .map(|found| format!("    {} ({}): {}", found.name, found.type_name, describe_attribute(found))),
    );
    lines
}
