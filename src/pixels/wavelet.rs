//! PIZ's wavelet: means and differences of neighbors across and down, repeated on the means.
//!
//! Each pair's mean replaces its first sample and the difference its second, so a level's means lie at its even rows
//! and columns. We copy them to a plane of their own for the next level, which keeps every loop on adjacent words.

use super::tuned;

/// The words of one channel in a chunk.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub width: usize,
    pub height: usize,
    /// In a sample: 1 or 2. The two words of a 32-bit sample are transformed apart.
    pub words: usize,
    /// No word of the chunk exceeds this before the transform.
    pub largest: u16,
}

impl Plane {
    pub(crate) fn len(self) -> usize {
        self.width * self.height * self.words
    }

    /// The plane of this level's means, if it is large enough to have any.
    fn means(self) -> Option<Self> {
        Some(Self { width: self.width / 2, height: self.height / 2, ..self }).filter(|means| means.len() > 0)
    }

    /// Whether differences of differences fit in a signed word. Otherwise the transform works modulo 2^16.
    fn is_signed(self) -> bool {
        self.largest < 1 << 14
    }
}

/// The mean and the difference of two words, or with `INVERSE` the two words from those.
#[inline(always)]
fn pair<const INVERSE: bool, const SIGNED: bool>(a: u16, b: u16) -> (u16, u16) {
    let half_of = |word: u16| if SIGNED { (word as i16 >> 1) as u16 } else { word >> 1 };
    let offset = if SIGNED { 0 } else { 0x8000 };
    if INVERSE {
        let second = a.wrapping_sub(half_of(b));
        (second.wrapping_add(b) ^ offset, second)
    } else {
        let difference = (a ^ offset).wrapping_sub(b);
        (b.wrapping_add(half_of(difference)), difference)
    }
}

#[inline(always)]
fn across<const INVERSE: bool, const SIGNED: bool, const WORDS: usize>(row: &mut [[u16; WORDS]]) {
    for [left, right] in row.as_chunks_mut().0 {
        for word in 0..WORDS {
            (left[word], right[word]) = pair::<INVERSE, SIGNED>(left[word], right[word]);
        }
    }
}

#[inline(always)]
fn down<const INVERSE: bool, const SIGNED: bool>(top: &mut [u16], bottom: &mut [u16]) {
    top.iter_mut().zip(bottom).for_each(|(top, bottom)| (*top, *bottom) = pair::<INVERSE, SIGNED>(*top, *bottom));
}

/// One level. A last row or column without a partner is transformed in the other direction alone.
#[inline(always)]
fn level_as<const INVERSE: bool, const SIGNED: bool, const WORDS: usize>(width: usize, words: &mut [u16]) {
    for rows in words.as_chunks_mut::<WORDS>().0.chunks_mut(2 * width) {
        let (top, bottom) = rows.split_at_mut(width);
        if INVERSE {
            down::<INVERSE, SIGNED>(top.as_flattened_mut(), bottom.as_flattened_mut());
        }
        for row in [&mut *top, &mut *bottom] {
            across::<INVERSE, SIGNED, WORDS>(row);
        }
        if !INVERSE {
            down::<INVERSE, SIGNED>(top.as_flattened_mut(), bottom.as_flattened_mut());
        }
    }
}

fn level<const INVERSE: bool>(plane: Plane, words: &mut [u16]) {
    tuned!(match (plane.is_signed(), plane.words) {
        (true, 1) => level_as::<INVERSE, true, 1>(plane.width, words),
        (true, _) => level_as::<INVERSE, true, 2>(plane.width, words),
        (false, 1) => level_as::<INVERSE, false, 1>(plane.width, words),
        (false, _) => level_as::<INVERSE, false, 2>(plane.width, words),
    });
}

/// Copies the samples at even rows and columns to `means`, or with `BACK` from there.
#[inline(always)]
fn copy_means_as<const BACK: bool, const BYTES: usize>(width: usize, words: &mut [u16], means: &mut [u16]) {
    let [samples, means] = [words, means].map(|words| bytemuck::cast_slice_mut::<_, u8>(words).as_chunks_mut().0);
    // A pair is moved as one number, because compilers do not vectorize a loop that skips every other sample.
    let mask = u64::MAX >> (64 - 8 * BYTES);
    let number = |bytes: &[u8]| u64::from_le_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
    for (rows, means) in samples.chunks_mut(2 * width).zip(means.chunks_mut(width / 2)) {
        for (pair, mean) in rows.as_chunks_mut::<2>().0.iter_mut().zip(means) {
            let (pair, mean): (&mut [u8], &mut [u8; BYTES]) = (pair.as_flattened_mut(), mean);
            if BACK {
                pair.copy_from_slice(&(number(pair) & !mask | number(mean)).to_le_bytes()[..2 * BYTES]);
            } else {
                mean.copy_from_slice(&number(pair).to_le_bytes()[..BYTES]);
            }
        }
    }
}

fn copy_means<const BACK: bool>(plane: Plane, words: &mut [u16], means: &mut [u16]) {
    tuned!(match plane.words {
        1 => copy_means_as::<BACK, 2>(plane.width, words, means),
        _ => copy_means_as::<BACK, 4>(plane.width, words, means),
    });
}

/// Applies `transform` to the samples at even rows and columns, if they make a level.
fn on_means(plane: Plane, words: &mut [u16], spare: &mut [u16], transform: fn(Plane, &mut [u16], &mut [u16])) {
    if let Some(coarser) = plane.means() {
        let (means, spare) = spare.split_at_mut(coarser.len());
        copy_means::<false>(plane, words, means);
        transform(coarser, means, spare);
        copy_means::<true>(plane, words, means);
    }
}

/// Transforms `words` in place. `spare` is at least a third as long.
pub(crate) fn forward(plane: Plane, words: &mut [u16], spare: &mut [u16]) {
    if plane.means().is_some() {
        level::<false>(plane, words);
        on_means(plane, words, spare, forward);
    }
}

/// The inverse of [`forward`].
pub(crate) fn inverse(plane: Plane, words: &mut [u16], spare: &mut [u16]) {
    if plane.means().is_some() {
        on_means(plane, words, spare, inverse);
        level::<true>(plane, words);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The transform as the format defines it: in place, a pair at a time, in wide integers.
    fn plain(plane: Plane, words: &mut [u16]) {
        let mut transform = |first: usize, second: usize| {
            let (a, b) = (words[first], words[second]);
            let (a, b) = match plane.is_signed() {
                true => (i32::from(a as i16), i32::from(b as i16)),
                false => ((i32::from(a) + 0x8000) & 0xffff, i32::from(b)),
            };
            let wrap = if !plane.is_signed() && a < b { 0x8000 } else { 0 };
            (words[first], words[second]) = ((((a + b) >> 1) + wrap) as u16, (a - b) as u16);
        };
        for step in (0..).map(|level| 1 << level).take_while(|step| 2 * step <= plane.width.min(plane.height)) {
            let (columns, rows) = (plane.width / step, plane.height / step);
            for word in 0..plane.words {
                let at = |x: usize, y: usize| (y * plane.width + x) * step * plane.words + word;
                (0..rows).for_each(|y| (0..columns / 2).for_each(|x| transform(at(2 * x, y), at(2 * x + 1, y))));
                (0..rows / 2).for_each(|y| (0..columns).for_each(|x| transform(at(x, 2 * y), at(x, 2 * y + 1))));
            }
        }
    }

    #[test]
    fn the_kernels_equal_their_plain_twin() {
        let mut random = fastrand::Rng::with_seed(12);
        for round in 0..400 {
            let (width, height) = (random.usize(..if round % 3 == 0 { 6 } else { 150 }), random.usize(..35));
            let largest = [(1 << 14) - 1, 1 << 14, u16::MAX, 3][round / 2 % 4];
            let plane = Plane { width, height, words: 1 + round % 2, largest };
            let mut word = |_| [0, largest, random.u16(..=largest)][random.usize(..3)];
            let given: Vec<u16> = (0..plane.len()).map(&mut word).collect();
            let (mut fast, mut twin, mut spare) = (given.clone(), given.clone(), vec![0xaaaa; plane.len() / 3]);
            forward(plane, &mut fast, &mut spare);
            plain(plane, &mut twin);
            assert_eq!(fast, twin);
            inverse(plane, &mut fast, &mut spare);
            assert_eq!(fast, given);
        }
    }
}
