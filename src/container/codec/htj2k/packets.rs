//! Finds the bytes of each block (ITU-T T.800, annex B).
//!
//! A packet holds the blocks that one component has at one resolution in one precinct, behind a header of their
//! lengths. Nothing says where a packet begins, so every header is read, whichever components are wanted.

use super::headers::{CodedChannel, Headers, require};
use super::subbands::{LEVELS, SUBBANDS, Size, subbands_of};
use super::{BLOCK_HEIGHT, BLOCK_WIDTH};
use crate::base::{Error, Result, alloc, bail, error};
use crate::meta::Rect;

/// The side of a precinct in samples of its resolution. Only a very wide or tall chunk has several.
const PRECINCT: usize = 1 << 15;

/// The bytes of each block of one component, numbered as by [`Size::blocks_before`]. Blocks of zeros have none.
pub(super) type Blocks<'a> = Vec<&'a [u8]>;

/// A packet of one resolution. They are stored in the order of these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Packet {
    /// Where the precinct begins in the chunk, in units of a precinct that is not subsampled.
    y: usize,
    x: usize,
    component: usize,
}

/// The blocks of each component. Those of a component that is not wanted are left out.
pub(super) fn find_blocks<'a>(headers: &Headers<'a>, is_wanted: &dyn Fn(usize) -> bool) -> Result<Vec<Blocks<'a>>> {
    let mut found = Vec::new();
    alloc::reserve(&mut found, headers.components.len())?;
    for (index, component) in headers.components.iter().enumerate() {
        let count = if is_wanted(index) { component.size.blocks_before(SUBBANDS) } else { 0 };
        let mut blocks = Blocks::new();
        alloc::reserve(&mut blocks, count)?;
        blocks.resize(count, &[]);
        found.push(blocks);
    }

    let (mut tile_parts, mut data) = (headers.tile_parts, &[][..]);
    let (mut packets, mut reader) = (Vec::new(), PacketReader::default());
    for resolution in 0..=LEVELS {
        list_packets(&headers.components, resolution, &mut packets)?;
        for packet in &packets {
            while data.is_empty() {
                data = tile_parts.tile_part()?.ok_or_else(cut_short)?;
            }
            let component = &headers.components[packet.component];
            data = reader.read(data, component, resolution, packet, &mut found[packet.component])?;
        }
    }
    if !data.is_empty() || tile_parts.tile_part()?.is_some() {
        bail!(Corrupt, "data follows its last packet");
    }
    Ok(found)
}

fn cut_short() -> Error {
    error!(Corrupt, "it ends before its last packet does")
}

fn list_packets(components: &[CodedChannel], resolution: usize, packets: &mut Vec<Packet>) -> Result<()> {
    packets.clear();
    for (component, CodedChannel { size, sampling, .. }) in components.iter().enumerate() {
        let precincts = size.at(resolution).in_units(PRECINCT, PRECINCT);
        alloc::reserve(packets, precincts.area())?;
        for y in 0..precincts.height {
            packets.extend((0..precincts.width).map(|x| Packet {
                y: y * sampling.height,
                x: x * sampling.width,
                component,
            }));
        }
    }
    packets.sort_unstable();
    Ok(())
}

/// The bits of a packet's header, most significant first. A byte after 0xff has seven.
struct HeaderBits<'a> {
    rest: &'a [u8],
    last_byte: u8,
    /// The unread bits are the highest `count`, and the others are zero.
    bits: u64,
    count: u32,
}

impl HeaderBits<'_> {
    #[inline(always)]
    fn load_byte(&mut self) -> Result<()> {
        let width = if self.last_byte == 0xff { 7 } else { 8 };
        self.last_byte = *self.rest.split_off_first().ok_or_else(cut_short)?;
        self.bits |= u64::from(self.last_byte) << (64 - width) >> self.count;
        self.count += width;
        Ok(())
    }

    /// The next 1 to 32 bits.
    #[inline(always)]
    fn number(&mut self, count: u32) -> Result<usize> {
        while self.count < count {
            self.load_byte()?;
        }
        let number = self.bits >> (64 - count);
        (self.bits, self.count) = (self.bits << count, self.count - count);
        Ok(number as usize)
    }

    /// Counts bits that equal `bit`, and takes the other one that follows them.
    #[inline(always)]
    fn run_of(&mut self, bit: bool) -> Result<u32> {
        let mut length = 0u32;
        loop {
            let run = if bit { self.bits.leading_ones() } else { self.bits.leading_zeros() };
            if run < self.count {
                (self.bits, self.count) = (self.bits << run << 1, self.count - run - 1);
                return Ok(length.saturating_add(run));
            }
            length = length.saturating_add(self.count);
            (self.bits, self.count) = (0, 0);
            self.load_byte()?;
        }
    }
}

/// A node of the two quadtrees over the blocks of a subband, which the standard calls tag trees. Each part is read
/// when it is first needed.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Whether any block below it has bytes.
    is_included: Option<bool>,
    /// The fewest leading bit planes that a block below it leaves out.
    skipped_planes: Option<u32>,
}

/// A block that has bytes.
struct Included {
    subband: usize,
    /// The block's number within the subband.
    block: usize,
    length: usize,
}

#[derive(Default)]
struct PacketReader {
    /// For each level of the trees, from the leaves up, the row of nodes above the present row of blocks.
    nodes: Vec<Node>,
    included: Vec<Included>,
}

impl PacketReader {
    /// Reads the packet at the start of `data` into `blocks`, unless that is empty, and returns what follows.
    fn read<'a>(
        &mut self,
        data: &'a [u8],
        component: &CodedChannel,
        resolution: usize,
        packet: &Packet,
        blocks: &mut Blocks<'a>,
    ) -> Result<&'a [u8]> {
        let mut bits = HeaderBits { rest: data, last_byte: 0, bits: 0, count: 0 };
        self.included.clear();
        if bits.number(1)? == 1 {
            let side = if resolution == 0 { PRECINCT } else { PRECINCT / 2 };
            let (width, height) = (side / BLOCK_WIDTH, side / BLOCK_HEIGHT);
            let (x, y) = (packet.x / component.sampling.width * width, packet.y / component.sampling.height * height);
            for subband in subbands_of(resolution) {
                let all = component.size.of_subband(subband).blocks();
                let precinct = Rect { x, y, width, height }.intersection(&Rect {
                    x: 0,
                    y: 0,
                    width: all.width,
                    height: all.height,
                });
                if precinct.area() > 0 {
                    self.read_lengths(&mut bits, subband, component.planes[subband], all, precinct)?;
                }
            }
        }
        if bits.last_byte == 0xff {
            bits.load_byte()?;
        }

        let mut rest = bits.rest;
        for group in self.included.chunk_by(|one, next| one.subband == next.subband) {
            let first = (!blocks.is_empty()).then(|| component.size.blocks_before(group[0].subband));
            for Included { block, length, .. } in group {
                let bytes = rest.split_off(..*length).ok_or_else(cut_short)?;
                if let Some(first) = first {
                    blocks[first + block] = bytes;
                }
            }
        }
        Ok(rest)
    }

    /// Reads what the header says of the blocks in `precinct`, out of `all` that the subband has.
    #[inline(always)]
    fn read_lengths(
        &mut self,
        bits: &mut HeaderBits,
        subband: usize,
        planes: u8,
        all: Size,
        precinct: Rect,
    ) -> Result<()> {
        let Rect { width, height, .. } = precinct;
        let levels = 1 + width.max(height).next_power_of_two().ilog2() as usize;
        self.nodes.resize(levels * width, Node::default());
        alloc::reserve(&mut self.included, precinct.area())?;
        for y in 0..height {
            let new_levels = levels.min(1 + y.trailing_zeros() as usize);
            self.nodes[..new_levels * width].fill(Node::default());
            'blocks: for x in 0..width {
                for level in (0..levels).rev() {
                    let is_included = &mut self.nodes[level * width + (x >> level)].is_included;
                    if is_included.is_none() {
                        *is_included = Some(bits.number(1)? == 1);
                    }
                    if *is_included == Some(false) {
                        continue 'blocks;
                    }
                }
                let mut skipped = 0u32;
                for level in (0..levels).rev() {
                    let known = &mut self.nodes[level * width + (x >> level)].skipped_planes;
                    skipped = match *known {
                        Some(planes) => planes,
                        None => *known.insert(skipped.saturating_add(bits.run_of(false)?)),
                    };
                }
                // The one pass gives whole magnitudes only if it is said to be that of the last bit plane.
                require(skipped.saturating_add(1) == u32::from(planes), "blocks without their lowest bits")?;
                require(bits.number(1)? == 0, "refinement passes")?;
                let length_bits = bits.run_of(true)?.saturating_add(3);
                if length_bits > 32 {
                    bail!(Corrupt, "a block's length is malformed");
                }
                let block = (precinct.y + y) * all.width + precinct.x + x;
                self.included.push(Included { subband, block, length: bits.number(length_bits)? });
            }
        }
        Ok(())
    }
}
