use super::*;
use std::f64::consts::PI;

/// Where cell `index` of `count` begins and ends, from 0 to 1.
fn extent(index: usize, count: usize, projection: Projection) -> [f64; 2] {
    [index, index + 1].map(|edge| match projection {
        Projection::LatLong if count > 1 => ((edge as f64 - 0.5) / (count - 1) as f64).clamp(0.0, 1.0),
        _ => edge as f64 / count as f64,
    })
}

/// The mean of a slot of `image` over some rectangles, from the definition.
fn mean(image: &[f32], from: [usize; 2], slot: usize, areas: &[[[f64; 2]; 2]], projection: Projection) -> f64 {
    let (mut sum, mut total, slots) = (0.0, 0.0, image.len() / (from[0] * from[1]));
    for (area, pixel) in areas.iter().flat_map(|area| (0..from[0] * from[1]).map(move |pixel| (area, pixel))) {
        let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
            let [start, end] = extent([pixel % from[0], pixel / from[0]][axis], from[axis], projection);
            [start.max(area[axis][0]), end.min(area[axis][1])]
        });
        if right - left > 1e-12 && bottom - top > 1e-12 {
            let tall =
                if projection == Projection::Flat { bottom - top } else { (PI * top).cos() - (PI * bottom).cos() };
            sum += f64::from(image[pixel * slots + slot]) * (right - left) * tall;
            total += (right - left) * tall;
        }
    }
    sum / total
}

fn run(resizer: &Resizer, image: &[f32], sizes: &[[usize; 2]]) -> Vec<Vec<f32>> {
    let ([width, height], mut sums) = (resizer.from, RowSums::default());
    let slots = image.len() / (width * height);
    let mut made: Vec<_> = sizes.iter().map(|size| vec![-1.0; size[0] * size[1] * slots]).collect();
    for nth in 0..height {
        let y = if resizer.is_bottom_up { height - 1 - nth } else { nth };
        let mut sink = |size: usize, new: usize, row: &[f32]| {
            assert!(resizer.finished_by(size, y..y + 1).contains(&new));
            made[size][new * row.len()..][..row.len()].copy_from_slice(row);
        };
        resizer.add_row(y, &image[y * width * slots..][..width * slots], &mut sums, &mut sink).unwrap();
    }
    made
}

#[test]
fn each_pixel_is_the_mean_of_what_it_covers_and_a_nan_reaches_no_other() {
    let mut random = fastrand::Rng::with_seed(13);
    for trial in 0..200 {
        let (from, slots) = ([random.usize(1..14), random.usize(1..14)], random.usize(1..4));
        let projection = [Projection::Flat, Projection::LatLong][trial % 2];
        let mut image: Vec<f32> = (0..from[0] * from[1] * slots).map(|_| random.f32()).collect();
        let odd = random.usize(..image.len());
        image[odd] = [f32::NAN, f32::INFINITY, 0.5][trial % 3];
        let sizes: Vec<_> = (0..5).map(|_| from.map(|side| random.usize(1..=side))).collect();
        let resizer = Resizer::new(from, &sizes, projection, Filter::Mean, random.bool()).unwrap();
        for (made, &[width, height]) in run(&resizer, &image, &sizes).iter().zip(&sizes) {
            for (index, found) in made.iter().copied().map(f64::from).enumerate() {
                let (x, y) = (index / slots % width, index / slots / width);
                let is_seam = projection == Projection::LatLong && width < from[0] && (x == 0 || x == width - 1);
                let columns = if is_seam { vec![0, width - 1] } else { vec![x] };
                let area = |&x: &usize| [extent(x, width, projection), extent(y, height, projection)];
                let wanted = mean(&image, from, index % slots, &Vec::from_iter(columns.iter().map(area)), projection);
                let is_same = found == wanted || (found.is_nan() && wanted.is_nan());
                assert!(is_same || (found - wanted).abs() < 4e-8, "{from:?} to {width} x {height}: {found}, {wanted}");
            }
        }
    }
}

#[test]
fn the_nearest_sample_is_the_one_under_the_center_in_either_order_of_rows() {
    let image: Vec<f32> = (0..6).flat_map(|y| (0..7).map(move |x| f32::from_bits(10 * y + x))).collect();
    for is_bottom_up in [false, true] {
        let nearest = |projection, sizes: &[[usize; 2]]| {
            let made =
                run(&Resizer::new([7, 6], sizes, projection, Filter::Nearest, is_bottom_up).unwrap(), &image, sizes);
            Vec::from_iter(made.into_iter().map(bytemuck::cast_vec::<f32, u32>))
        };
        let flat = [vec![11, 13, 15, 31, 33, 35, 51, 53, 55], vec![33]];
        assert_eq!(nearest(Projection::Flat, &[[3, 3], [1, 1]]), flat);
        assert_eq!(nearest(Projection::LatLong, &[[3, 2]]), [[0, 3, 6, 50, 53, 56]]);
    }
}

#[test]
fn no_side_grows_or_vanishes() {
    for size in [[5, 4], [4, 5], [0, 1]] {
        assert!(Resizer::new([4, 4], &[size], Projection::Flat, Filter::Mean, false).is_err());
    }
}
