//! Decodes one Huffman stream at several places at once, for PIZ and for deflate.
//!
//! Where a code begins is known only once the code before it is decoded, so a plain decoder mostly waits for table
//! look-ups. But a decoder that starts at an arbitrary bit soon reaches a true boundary between codes, and is right from
//! there on. So we cut the input into stretches, and decode them in one loop whose look-ups overlap in time. Then we
//! follow the true position into each stretch until it meets a boundary that the stretch found, and keep what comes
//! after it. If they never meet, the stretch is decoded again, so the result is always that of a plain decoder.

use super::{cold_path, table};
use crate::base::Result;
use crate::pixels::tuned;
use bytemuck::Pod;

/// How many stretches are decoded side by side.
const STRETCHES: usize = 4;
/// The most literals, and the most other tokens, that a stretch holds.
const LITERALS: usize = 16_000;
const OTHERS: usize = 256;
/// A stretch of fewer bits gains less than it costs to find the first true boundary in it.
const SHORTEST_STRETCH: usize = 2048;
/// Eight bytes hold at least this many bits from any bit of the first on.
pub(super) const WINDOW_BITS: usize = 57;

/// What one code, with its extra bits, stands for.
#[derive(Clone, Copy)]
pub(super) enum Token<T> {
    Literal(T),
    /// Repeats `length` items from `distance` before the end of the output.
    Repeat {
        length: u16,
        distance: u16,
    },
    End,
    Invalid,
}

/// A place in the input and in the output.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub bits: usize,
    pub items: usize,
}

/// The tables of one Huffman code.
///
/// Literals are decoded from a window of 64 bits without branches. A marker bit behind the window's data moves along
/// with it, and so tells at the end how many bits were used.
pub(super) trait Code {
    type Item: Pod;
    /// How many look-ups one window serves.
    const LOOK_UPS: usize;

    /// The window for `bytes` after their first `skip` bits.
    fn window(bytes: [u8; 8], skip: usize) -> u64;

    /// A function that shifts literals out of a window into an array, and returns how many. With none, a
    /// [`Self::token`] comes next. It holds the address of its table, which can then stay in a register.
    fn look_up(&self) -> impl Fn(&mut u64, &mut [Self::Item; 8]) -> usize;

    /// How many bits have left `window`, or `None` if its look-ups went wrong and do not count.
    fn bits_used(window: u64) -> Option<usize>;

    /// The token at `bit`, and how many bits it takes, which is at least one unless it ends the stream.
    fn token(&self, input: &[u8], bit: usize) -> (Token<Self::Item>, usize);
}

/// The `N` bytes from the one that holds `bit`, with zeros after the end of `input`.
#[inline(always)]
pub(super) fn padded_bytes<const N: usize>(input: &[u8], bit: usize) -> [u8; N] {
    let rest = input.get(bit / 8..).unwrap_or_default();
    rest.first_chunk().copied().unwrap_or_else(|| {
        cold_path();
        let mut bytes = [0; N];
        bytes[..rest.len()].copy_from_slice(rest);
        bytes
    })
}

/// Above every index of a literal. An index that is taken modulo this needs no check.
const INDICES: usize = 1 << 17;

/// The literals of all stretches.
type Literals<T> = [T; INDICES + 8];

/// A token that is no literal, with the position just after it.
type Other<T> = (Token<T>, Position);

/// What the stretches have decoded.
#[derive(Default)]
pub(super) struct Buffers<T> {
    literals: Vec<T>,
    others: [Vec<Other<T>>; STRETCHES],
}

/// Why decoding stops.
enum Stop {
    End,
    Damaged,
}

type Flow = std::result::Result<(), Stop>;

/// The output, and the position that is known to be true.
struct Output<'a, T> {
    items: &'a mut [T],
    at: Position,
}

impl<T: Pod> Output<'_, T> {
    fn append(&mut self, items: &[T]) -> Flow {
        self.items.get_mut(self.at.items..self.at.items + items.len()).ok_or(Stop::Damaged)?.copy_from_slice(items);
        self.at.items += items.len();
        Ok(())
    }

    fn repeat(&mut self, length: usize, distance: usize) -> Flow {
        let start = self.at.items.checked_sub(distance).ok_or(Stop::Damaged)?;
        self.at.items += length;
        let items = self.items.get_mut(start..self.at.items).ok_or(Stop::Damaged)?;
        if distance <= 2 {
            let pair = [items[0], items[distance - 1]];
            let (pairs, rest) = items.as_chunks_mut();
            pairs.fill(pair);
            rest.fill(pair[0]);
            return Ok(());
        }
        let mut filled = distance;
        while filled < items.len() {
            let count = filled.min(items.len() - filled);
            items.copy_within(..count, filled);
            filled += count;
        }
        Ok(())
    }

    #[inline(always)]
    fn apply(&mut self, token: Token<T>) -> Flow {
        match token {
            Token::Literal(item) => self.append(&[item]),
            Token::Repeat { length, distance } => self.repeat(length.into(), distance.into()),
            Token::End => Err(Stop::End),
            Token::Invalid => Err(Stop::Damaged),
        }
    }
}

struct Decoder<'a, C: Code> {
    code: &'a C,
    input: &'a [u8],
    literals: &'a mut Literals<C::Item>,
    others: &'a mut [Vec<Other<C::Item>>; STRETCHES],
}

impl<C: Code> Decoder<'_, C> {
    /// Adds the token at `at` to a stretch, and returns the position after it.
    #[inline(never)]
    fn keep_token(&mut self, stretch: usize, at: Position) -> Position {
        let (token, bits) = self.code.token(self.input, at.bits);
        let mut after = Position { bits: at.bits + bits, ..at };
        if let Token::Literal(item) = token {
            self.literals[at.items] = item;
            after.items += 1;
        } else {
            self.others[stretch].push((token, after));
        }
        after
    }

    /// Decodes `N` stretches of `length` bits from `starts` on, until one is nearly done. Returns where each has got to.
    #[inline(always)]
    fn side_by_side<const N: usize>(&mut self, starts: [Position; N], length: usize) -> [Position; N] {
        // Without its last byte, which may end in padding.
        let (look_up, input) = (self.code.look_up(), &self.input[..self.input.len().saturating_sub(1)]);
        let mut at = starts;
        loop {
            let rounds_left = |stretch: usize| {
                let bits = (starts[stretch].bits + length).saturating_sub(at[stretch].bits);
                let items = starts[stretch].items + LITERALS - at[stretch].items;
                (bits / WINDOW_BITS).min(items / (8 * C::LOOK_UPS + 8)).min(OTHERS - self.others[stretch].len())
            };
            let Some(rounds @ 1..) = (0..N).map(rounds_left).min() else { return at };
            for _ in 0..rounds {
                let (mut windows, mut counts, mut ends) = ([0; N], [0; N], at.map(|at| usize::from(at.items as u16)));
                for (window, &Position { bits, .. }) in windows.iter_mut().zip(&at) {
                    let Some(&bytes) = input.get(bits / 8..bits / 8 + 8).and_then(<[u8]>::first_chunk) else {
                        return at;
                    };
                    *window = C::window(bytes, bits % 8);
                }
                let literals = &mut *self.literals;
                for _ in 0..C::LOOK_UPS {
                    for stretch in 0..N {
                        let Some(room) = literals[ends[stretch] % INDICES..].first_chunk_mut() else { return at };
                        counts[stretch] = look_up(&mut windows[stretch], room);
                        ends[stretch] += counts[stretch];
                    }
                }
                for stretch in 0..N {
                    let used = C::bits_used(windows[stretch]);
                    if let Some(used) = used {
                        at[stretch] = Position { bits: at[stretch].bits + used, items: ends[stretch] };
                    }
                    if used.is_none() || counts[stretch] == 0 {
                        cold_path();
                        at[stretch] = self.keep_token(stretch, at[stretch]);
                    }
                }
            }
        }
    }

    fn step(&self, out: &mut Output<'_, C::Item>) -> Flow {
        let (token, bits) = self.code.token(self.input, out.at.bits);
        out.at.bits += bits;
        out.apply(token)
    }

    /// Takes over what a stretch has decoded from `guess` to `end`, from the first true boundary on.
    fn join(&self, stretch: usize, mut guess: Position, end: Position, out: &mut Output<'_, C::Item>) -> Flow {
        let mut others = &self.others[stretch][..];
        while guess.bits != out.at.bits {
            if out.at.bits >= end.bits {
                return Ok(());
            } else if out.at.bits < guess.bits {
                self.step(out)?;
            } else if let Some(&(_, after)) = others.first().filter(|(_, after)| after.items == guess.items) {
                (guess, others) = (after, &others[1..]);
            } else {
                guess =
                    Position { bits: guess.bits + self.code.token(self.input, guess.bits).1, items: guess.items + 1 };
            }
        }
        for &(token, after) in others {
            out.append(&self.literals[guess.items..after.items])?;
            (guess, out.at.bits) = (after, after.bits);
            out.apply(token)?;
        }
        out.at.bits = end.bits;
        out.append(&self.literals[guess.items..end.items])
    }

    /// Decodes one stretch at a time, in the buffers of the first, until the position is at `bit` or just after it.
    fn run_to(&mut self, bit: usize, out: &mut Output<'_, C::Item>) -> Flow {
        while out.at.bits < bit {
            let (start, length) = (Position { bits: out.at.bits, items: 0 }, bit - out.at.bits);
            if length >= WINDOW_BITS {
                self.others[0].clear();
                let [end] = tuned!(self.side_by_side([start], length.min(2 * SHORTEST_STRETCH)));
                self.join(0, start, end, out)?;
            }
            self.step(out)?;
        }
        Ok(())
    }

    fn run(&mut self, stretch_bits: usize, out: &mut Output<'_, C::Item>) -> Flow {
        loop {
            let length = stretch_bits.min((8 * self.input.len()).saturating_sub(out.at.bits) / STRETCHES);
            if length < SHORTEST_STRETCH {
                return self.run_to(usize::MAX, out);
            }
            let starts: [_; STRETCHES] =
                std::array::from_fn(|index| Position { bits: out.at.bits + index * length, items: index * LITERALS });
            self.others.iter_mut().for_each(Vec::clear);
            let ends = tuned!(self.side_by_side(starts, length));
            for (stretch, (start, end)) in starts.into_iter().zip(ends).enumerate() {
                self.run_to(start.bits, out)?;
                self.join(stretch, start, end, out)?;
            }
        }
    }
}

impl<T: Pod> Buffers<T> {
    /// Decodes `input` into `items` from `start` to the end token, in stretches of at most `stretch_bits`.
    ///
    /// Returns the position after the end token, or `None` if the stream is damaged or does not fit.
    pub(super) fn decode<C: Code<Item = T>>(
        &mut self,
        code: &C,
        input: &[u8],
        start: Position,
        stretch_bits: usize,
        items: &mut [T],
    ) -> Result<Option<Position>> {
        let (literals, mut out) = (table(&mut self.literals)?, Output { items, at: start });
        let stop = Decoder { code, input, literals, others: &mut self.others }.run(stretch_bits, &mut out);
        Ok(matches!(stop, Err(Stop::End)).then_some(out.at))
    }
}
