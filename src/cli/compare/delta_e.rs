//! CIELAB and the CIEDE2000 color difference, with all three parametric factors at 1.

/// L*, a* and b* of a color that is seen beside `white`.
pub(super) fn lab(xyz: [f64; 3], white: [f64; 3]) -> [f64; 3] {
    const KNEE: f64 = 6.0 / 29.0;
    let compress =
        |ratio: f64| if ratio > KNEE.powi(3) { ratio.cbrt() } else { ratio / (3.0 * KNEE * KNEE) + 4.0 / 29.0 };
    let [x, y, z] = [0, 1, 2].map(|axis| compress(xyz[axis] / white[axis]));
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// Goes from 0 for gray to 1 for a vivid color.
fn vividness(chroma: f64) -> f64 {
    (1.0 / (1.0 + (25.0 / chroma).powi(7))).sqrt()
}

pub(super) fn ciede2000(first: [f64; 3], second: [f64; 3]) -> f64 {
    let stretch = 1.5 - 0.5 * vividness((first[1].hypot(first[2]) + second[1].hypot(second[2])) / 2.0);
    let polar = |[_, a, b]: [f64; 3]| ((stretch * a).hypot(b), b.atan2(stretch * a).to_degrees().rem_euclid(360.0));
    let ((chroma1, hue1), (chroma2, hue2)) = (polar(first), polar(second));
    // The hues are joined the short way round. Gray has no hue, but then the hue term below is zero.
    let turn = match hue2 - hue1 {
        turn if turn.abs() > 180.0 => turn - 360f64.copysign(turn),
        turn => turn,
    };
    let (hue, chroma) = ((hue1 + turn / 2.0).rem_euclid(360.0), (chroma1 + chroma2) / 2.0);
    let from_middle = ((first[0] + second[0]) / 2.0 - 50.0).powi(2);
    let wave = |times: f64, phase: f64| (times * hue + phase).to_radians().cos();
    let hue_weight =
        1.0 - 0.17 * wave(1.0, -30.0) + 0.24 * wave(2.0, 0.0) + 0.32 * wave(3.0, 6.0) - 0.2 * wave(4.0, -63.0);

    let by_lightness = (second[0] - first[0]) / (1.0 + 0.015 * from_middle / (20.0 + from_middle).sqrt());
    let by_chroma = (chroma2 - chroma1) / (1.0 + 0.045 * chroma);
    let by_hue =
        2.0 * (chroma1 * chroma2).sqrt() * (turn / 2.0).to_radians().sin() / (1.0 + 0.015 * chroma * hue_weight);
    let blue_rotation = -2.0 * vividness(chroma) * (60.0 * (-((hue - 275.0) / 25.0).powi(2)).exp()).to_radians().sin();
    (by_lightness.powi(2) + by_chroma.powi(2) + by_hue.powi(2) + blue_rotation * by_chroma * by_hue).sqrt()
}
