//! The attributes that hold a compact part's bound, the names of its bands, and its codebooks.

use super::{BOUNDS, Codebook, Form, MAX_BASIS_SIZE, MAX_EXACT_SPECTRA};
use crate::base::{About, Collect, Limits, MapItems, Result, Sort, alloc, bail, error};
use crate::layout::{Findings, Header};
use crate::meta::{Attribute, Channel, Compression, Name, Part, SampleType};
use libdeflater::{CompressionLvl, Compressor, Decompressor};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

const VERSION_KEY: &str = "spectralCompactVersion";
const BOUND_KEY: &str = "spectralCompactBound";
const VERSION: f64 = 1.0;

/// The rows of a table before those of the basis: the least samples, and the greatest.
const RANGE_ROWS: usize = 2;

/// The names of one group's attributes.
struct Keys {
    channels: String,
    counts: String,
    table: String,
}

impl Keys {
    fn of(number: usize) -> Self {
        let [channels, counts, table] =
            ["channels", "counts", "table"].map_items(|key| format!("compact{number}.{key}"));
        Self { channels, counts, table }
    }
}

/// One group as the file has it.
struct StoredGroup {
    number: usize,
    /// The channel that each column of the table stands for.
    names: Vec<Name>,
    basis_size: usize,
    /// The range, the basis and the exact spectra, as `[row][column]`.
    table: Vec<f32>,
}

impl Header {
    /// The headers of a file's `parts`, and what is wrong with each.
    pub(crate) fn from_stored_parts(parts: Vec<Part>, limits: &Limits) -> Result<(Vec<Self>, Vec<Findings>)> {
        let (is_multipart, mut table_bytes) = (parts.len() > 1, 0);
        let read = |(index, part)| {
            let found = Self::from_stored(part, limits, &mut table_bytes);
            if is_multipart { found.about(format_args!("part {index}")) } else { found }
        };
        parts.into_iter().enumerate().map(read).collect()
    }

    /// As [`Self::from_part`], with the bands of a compact part in the place of its integers.
    ///
    /// `table_bytes` counts what the tables of a file's parts take, which is held to the limit on headers.
    #[inline(never)]
    fn from_stored(mut part: Part, limits: &Limits, table_bytes: &mut u64) -> Result<(Self, Findings)> {
        let Some(version) = part.attribute(VERSION_KEY) else { return Ok(Self::from_part(part)) };
        match version.as_number() {
            Some(VERSION) => {}
            Some(other) => bail!(Unsupported, "its compact spectra have version {other}; this library reads {VERSION}"),
            None => bail!(Corrupt, "attribute {VERSION_KEY} is not a number"),
        }
        let bound = part.attribute(BOUND_KEY).and_then(Attribute::as_number).filter(|bound| BOUNDS.contains(bound));
        let bound = bound.ok_or_else(|| damaged(BOUND_KEY))?;
        if part.deep || matches!(part.compression, Compression::B44 | Compression::B44a | Compression::Lj2k) {
            bail!(
                Corrupt,
                "its compact spectra were stored again as deep data or with a lossy codec, which ruins them"
            );
        }
        let (mut groups, mut used) = (Vec::new(), HashSet::from([VERSION_KEY.to_owned(), BOUND_KEY.to_owned()]));
        while groups.is_empty() || part.channels.position(&format!("compact{}.step", groups.len())).is_some() {
            let keys = Keys::of(groups.len());
            groups.push(StoredGroup::read(&part, groups.len(), &keys, limits, table_bytes)?);
            used.extend([keys.channels, keys.counts, keys.table]);
        }
        if part.attribute(&Keys::of(groups.len()).table).is_some() {
            bail!(Corrupt, "channel compact{}.step of its compact spectra is missing", groups.len());
        }
        part.attributes.retain(&mut |attribute| !used.contains(attribute.name()));
        put_bands_for_integers(&mut part, &groups)?;
        limits.check_channels(part.channels.len() as u64)?;

        let (mut header, findings) = Self::from_part(part);
        let codebooks = codebooks(&header, &groups)?;
        header.compact = Some(Arc::new(Form { bound, codebooks }));
        Ok((header, findings))
    }

    /// Refuses a header that would be taken for a compact one when its file is read.
    pub(crate) fn check_not_marked_compact(&self) -> Result<()> {
        if self.attribute(VERSION_KEY).is_some() {
            bail!(Argument, "attribute {VERSION_KEY} marks compact spectra, and only the writer may set it");
        }
        Ok(())
    }
}

fn damaged(key: &str) -> crate::base::Error {
    error!(Corrupt, "attribute {key} of its compact spectra is missing or damaged")
}

impl StoredGroup {
    #[inline(never)]
    fn read(part: &Part, number: usize, keys: &Keys, limits: &Limits, table_bytes: &mut u64) -> Result<Self> {
        let names = part.attribute(&keys.channels).and_then(Attribute::items);
        let is_name = |name: &Name| (1..=Name::MAX_BYTES).contains(&name.bytes().len()) && !name.bytes().contains(&0);
        let names = names.filter(|names| !names.is_empty() && names.iter().all(is_name));
        let names = names.ok_or_else(|| damaged(&keys.channels))?;
        limits.check_channels(names.len() as u64)?;

        let counts = part.attribute(&keys.counts).filter(|counts| counts.type_name() == "v2i");
        let is_within = |count: f64, most: usize| (0.0..=most as f64).contains(&count);
        let (basis_size, exact_count) = match counts.and_then(Attribute::as_numbers).as_deref() {
            Some(&[size, exact]) if is_within(size, MAX_BASIS_SIZE) && is_within(exact, MAX_EXACT_SPECTRA) => {
                (size as usize, exact as usize)
            }
            _ => return Err(damaged(&keys.counts)),
        };
        let floats = alloc::product(&[RANGE_ROWS + basis_size + exact_count, names.len()])?;
        *table_bytes += 4 * floats as u64;
        limits.check_header_bytes(*table_bytes).about(format_args!("attribute {}", keys.table))?;

        // A value of the type `bytes` begins with a length and a hint of that length.
        let value = part.attribute(&keys.table).filter(|table| table.type_name() == "bytes");
        let stream = value.and_then(|value| {
            let (length, rest) = value.bytes().split_first_chunk()?;
            rest.get(u32::from_le_bytes(*length) as usize..)
        });
        let stream = stream.ok_or_else(|| damaged(&keys.table))?;
        let mut table = alloc::zeroed::<f32>(floats)?;
        let inflated = Decompressor::new().zlib_decompress(stream, bytemuck::cast_slice_mut(&mut table));
        table.iter_mut().for_each(|value| *value = f32::from_le_bytes(value.to_ne_bytes()));
        let group = Self { number, names: names.to_vec(), basis_size, table };
        if inflated.ok() == Some(4 * floats) && group.is_sound() { Ok(group) } else { Err(damaged(&keys.table)) }
    }

    /// Whether every pixel decodes to finite samples.
    fn is_sound(&self) -> bool {
        self.table.chunks(self.names.len()).enumerate().all(|(row, values)| {
            let allowed = match row {
                0 => f32::MIN..=0.0,
                1 => 0.0..=f32::MAX,
                _ if row < RANGE_ROWS + self.basis_size => -2.0..=2.0,
                _ => f32::MIN..=f32::MAX,
            };
            values.iter().all(|value| allowed.contains(value))
        })
    }

    /// The codebook whose slots have these columns of the table. A slot without one is zero.
    fn codebook(&self, columns: &[Option<usize>]) -> Result<Codebook> {
        let at = |row: usize, column: Option<usize>| column.map_or(0.0, |x| self.table[row * self.names.len() + x]);
        let row = |row: usize| columns.iter().map(move |&column| at(row, column));
        let (basis_rows, rows) = (RANGE_ROWS..RANGE_ROWS + self.basis_size, self.table.len() / self.names.len());
        let (mut basis, mut exact) = (Vec::new(), Vec::new());
        alloc::reserve(&mut basis, columns.len() * self.basis_size)?;
        basis.extend(columns.iter().flat_map(|&column| basis_rows.clone().map(move |row| at(row, column))));
        alloc::reserve(&mut exact, columns.len() * (rows - basis_rows.end))?;
        exact.extend((basis_rows.end..rows).flat_map(row));
        let (least, greatest) = (row(0).collect_vec(), row(1).collect_vec());
        Ok(Codebook { number: self.number, size: self.basis_size, basis, least, greatest, exact })
    }
}

/// Takes the channels of integers out of `part`, and puts in a float channel for each band and pair.
#[inline(never)]
fn put_bands_for_integers(part: &mut Part, groups: &[StoredGroup]) -> Result<()> {
    let mut integers = HashSet::new();
    for group in groups {
        for name in (Codebook { number: group.number, size: group.basis_size, ..Codebook::default() }).channel_names() {
            let is_fit = |channel: &Channel| channel.sample_type == SampleType::Half && !channel.is_subsampled();
            if !part.channels.named(&name).is_some_and(is_fit) {
                bail!(Corrupt, "channel {name} of its compact spectra is missing, subsampled or not half");
            }
            integers.insert(name);
        }
    }
    for name in groups.iter().flat_map(|group| &group.names) {
        if part.channels.position(name.as_str()).is_some() {
            bail!(Corrupt, "its compact spectra name channel {name}, which it has already");
        }
        part.channels.push(Channel::new(name.clone(), SampleType::Float));
    }
    part.channels.retain(&mut |channel| !integers.contains(channel.name()));
    // The channels of a plain file come sorted.
    part.channels.order_by(|a, b| a.name.bytes().cmp(b.name.bytes()));
    Ok(())
}

/// The codebook of each of the header's groups, whose channels must be those of one of the `stored` groups.
fn codebooks(header: &Header, stored: &[StoredGroup]) -> Result<Vec<Codebook>> {
    let places = stored
        .iter()
        .flat_map(|group| group.names.iter().enumerate().map(|(column, name)| (name.as_str(), (group.number, column))));
    let places: HashMap<&str, (usize, usize)> = places.collect();
    let mismatch = || error!(Corrupt, "its compact spectra are not grouped as each layer's emission, T and pairs");
    let mut codebooks = Vec::new();
    for group in header.groups() {
        let (mut numbers, mut columns) = (Vec::new(), Vec::new());
        for channel in group.channels() {
            let place = channel.map(|index| places.get(header.channels()[index].name()).ok_or_else(mismatch));
            let place = place.transpose()?;
            numbers.extend(place.map(|place| place.0));
            columns.push(place.map(|place| place.1));
        }
        let source = &stored[*numbers.first().ok_or_else(mismatch)?];
        if numbers != vec![source.number; source.names.len()] {
            return Err(mismatch());
        }
        codebooks.push(source.codebook(&columns)?);
    }
    if codebooks.len() == stored.len() { Ok(codebooks) } else { Err(mismatch()) }
}

impl Form {
    /// Adds to `part` the attributes that say how its integers stand for the bands of `header`.
    #[inline(never)]
    pub(crate) fn add_attributes(&self, header: &Header, part: &mut Part) -> Result<()> {
        let mut attributes = vec![
            Attribute::numbers(VERSION_KEY, "int", &[VERSION])?,
            Attribute::numbers(BOUND_KEY, "double", &[self.bound])?,
        ];
        for (group, codebook) in header.groups().iter().zip(&self.codebooks) {
            let (keys, mut slots, mut names) = (Keys::of(codebook.number), Vec::new(), Vec::new());
            for (slot, channel) in group.channels().into_iter().enumerate() {
                let Some(name) = channel.map(|index| header.channels()[index].name.bytes()) else { continue };
                slots.push(slot);
                names.extend((name.len() as u32).to_le_bytes().iter().chain(name));
            }
            attributes.extend([
                Attribute::raw(&keys.channels, "stringvector", &names)?,
                Attribute::numbers(&keys.counts, "v2i", &[codebook.size as f64, codebook.exact_count() as f64])?,
                Attribute::raw(&keys.table, "bytes", &table_value(codebook, &slots)?)?,
            ]);
        }
        for attribute in attributes {
            if part.attribute(attribute.name()).is_some() {
                bail!(Argument, "compact spectra need the name of attribute {}; remove it", attribute.name());
            }
            part.attributes.push(attribute);
        }
        Ok(())
    }
}

/// The value of the attribute that holds these `slots` of a codebook: an empty hint, and then a zlib stream.
fn table_value(codebook: &Codebook, slots: &[usize]) -> Result<Vec<u8>> {
    let mut table = Vec::new();
    alloc::reserve(&mut table, 4 * slots.len() * (RANGE_ROWS + codebook.size + codebook.exact_count()))?;
    let mut add_row = |at: &dyn Fn(usize) -> f32| table.extend(slots.iter().flat_map(|&slot| at(slot).to_le_bytes()));
    add_row(&|slot| codebook.least[slot]);
    add_row(&|slot| codebook.greatest[slot]);
    (0..codebook.size).for_each(|index| add_row(&|slot| codebook.basis[slot * codebook.size + index]));
    (0..codebook.exact_count()).for_each(|index| add_row(&|slot| codebook.exact_spectrum(index)[slot]));

    let mut deflater = Compressor::new(CompressionLvl::default());
    let mut value = alloc::zeroed(4 + deflater.zlib_compress_bound(table.len()))?;
    let length = deflater.zlib_compress(&table, &mut value[4..]).map_err(|cause| error!(Internal, "{cause}"))?;
    value.truncate(4 + length);
    Ok(value)
}
