//! Flows in closed form, and seeded samples of them. Each example states its own equation.

use std::f64::consts::PI;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

const HEXAGON: [[f64; 2]; 6] =
    [[1.4, 0.1], [0.7, 0.9], [-0.8, 0.8], [-1.4, -0.1], [-0.7, -0.9], [0.8, -0.8]];
const ROOT: f64 = 0.866_025_403_784_438_6;
const TRIANGLE: [[f64; 2]; 3] = [[0.5, ROOT], [-1.0, 0.0], [0.5, -ROOT]];

/// Each file's path within `examples/`, and its text.
pub fn files() -> Vec<(&'static str, String)> {
    let plane = |polygon: &'static [[f64; 2]], row: fn([f64; 2]) -> Vec<f64>| {
        move |rng: &mut StdRng| loop {
            let point = [(); 2].map(|()| rounded(rng.random_range(-1.5..1.5)));
            if depths(polygon, point).all(|depth| depth > 0.0) {
                return (point.to_vec(), row(point));
            }
        }
    };
    let space = |rng: &mut StdRng| {
        let point = [2.0, 1.0, 1.0].map(|side| rounded(rng.random_range(0.0..side)));
        (point.to_vec(), tank(point).to_vec())
    };
    let around_disc = |flow: fn([f64; 2]) -> [f64; 3]| {
        move |rng: &mut StdRng| loop {
            let point = [4.0, 2.5].map(|half| rounded(rng.random_range(-half..half)));
            if point[0].hypot(point[1]) > 1.0 {
                return (point.to_vec(), flow(point)[..2].to_vec());
            }
        }
    };
    let meridional = |rng: &mut StdRng| {
        let point = [1.0..4.0, 0.0..1.5].map(|side| rounded(rng.random_range(side)));
        (point.to_vec(), jet(point).to_vec())
    };
    vec![
        ("hexagon/samples.csv", table("x,y,u,v,vorticity", 50, 0.02, 1, plane(&HEXAGON, vortices))),
        ("hexagon/truth.csv", table("x,y,u,v,vorticity", 300, 0.0, 2, plane(&HEXAGON, vortices))),
        ("constraints/samples.csv", table("x,y,u,v", 16, 0.0, 3, plane(&TRIANGLE, spiral))),
        ("tank/samples.csv", table("x,y,z,u,v,w", 300, 0.02, 4, space)),
        ("piv/tank.vec", piv_frame()),
        ("obstacle/samples.csv", table("x,y,u,v", 60, 0.02, 6, around_disc(lifting))),
        ("drag/samples.csv", table("x,y,u,v", 100, 0.02, 7, around_disc(creeping))),
        ("gyre/tracks.csv", gyre_tracks()),
        ("cylinder/frame.vec", cylinder_frame()),
        ("jet/samples.csv", table("x,r,u,v", 200, 0.02, 9, meridional)),
        ("radials/coast.csv", coast()),
        ("radials/west.ruv", radials(220.0, 10)),
        ("radials/east.ruv", radials(320.0, 11)),
    ]
}

fn rounded(x: f64) -> f64 {
    (x * 1e4).round() / 1e4
}

fn table(
    header: &str,
    count: usize,
    noise: f64,
    seed: u64,
    sample: impl Fn(&mut StdRng) -> (Vec<f64>, Vec<f64>),
) -> String {
    let mut rng = StdRng::seed_from_u64(seed);
    let mut text = format!("{header}\n");
    for _ in 0..count {
        let (position, values) = sample(&mut rng);
        let noisy = values.iter().map(|value| value + noise * rng.sample::<f64, _>(StandardNormal));
        let cells: Vec<String> =
            position.into_iter().chain(noisy).map(|x| format!("{x:.4}")).collect();
        text += &(cells.join(",") + "\n");
    }
    text
}

/// For each side of a polygon around the origin, the affine function that is 0 on it and 1 there.
fn depths(polygon: &[[f64; 2]], [x, y]: [f64; 2]) -> impl Iterator<Item = f64> {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    sides.map(move |(a, b)| {
        ((a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)) / (a[0] * b[1] - a[1] * b[0])
    })
}

/// Central differences are exact to more digits than the files hold.
fn gradient(f: impl Fn([f64; 2]) -> f64, [x, y]: [f64; 2]) -> [f64; 2] {
    const STEP: f64 = 1e-4;
    [f([x + STEP, y]) - f([x - STEP, y]), f([x, y + STEP]) - f([x, y - STEP])]
        .map(|d| d / (2.0 * STEP))
}

fn curl(stream: impl Fn([f64; 2]) -> f64, point: [f64; 2]) -> [f64; 2] {
    let [along_x, along_y] = gradient(stream, point);
    [along_y, -along_x]
}

/// Velocity and vorticity in the hexagon.
pub fn vortices(point: [f64; 2]) -> Vec<f64> {
    let stream = |[x, y]: [f64; 2]| {
        let bump = |a: f64, b: f64| (-2.0 * ((x - a).powi(2) + (y - b).powi(2))).exp();
        depths(&HEXAGON, [x, y]).product::<f64>()
            * (bump(-0.7, 0.0) - bump(0.4, 0.4) + bump(0.8, -0.5))
    };
    let slope = |q: usize| gradient(|p| curl(stream, p)[q], point);
    let [u, v] = curl(stream, point);
    vec![u, v, slope(1)[0] - slope(0)[1]]
}

/// A swirl and a source in the triangle.
fn spiral(point: [f64; 2]) -> Vec<f64> {
    let bubble = |p: [f64; 2]| depths(&TRIANGLE, p).product::<f64>();
    let (swirl, source) = (curl(bubble, point), gradient(|p| bubble(p).powi(2), point));
    vec![swirl[0] - source[0] / 2.0, swirl[1] - source[1] / 2.0]
}

/// Two Taylor–Green flows, about the z and the x axis.
pub fn tank(point: [f64; 3]) -> [f64; 3] {
    let [(sx, cx), (sy, cy), (sz, cz)] = point.map(|x| (PI * x).sin_cos());
    [sx * cy, -cx * sy + sy * cz / 2.0, -cy * sz / 2.0]
}

/// Metres a second at a position in millimetres, in a tank of 120 by 80.
pub fn piv_tank(point: [f64; 2]) -> [f64; 2] {
    let stream = |[x, y]: [f64; 2]| {
        let mode = |m: f64, n: f64| (m * PI * x / 120.0).sin() * (n * PI * y / 80.0).sin();
        0.4 * mode(1.0, 1.0) + 0.7 * mode(2.0, 1.0) + 0.25 * mode(3.0, 2.0)
    };
    curl(stream, point)
}

/// A frame in TSI's layout, with noise, some outliers, and a patch lost to a reflection.
fn piv_frame() -> String {
    let mut rng = StdRng::seed_from_u64(5);
    let mut text = String::from(
        "TITLE=\"synthetic tank\" VARIABLES=\"X mm\", \"Y mm\", \"U m/s\", \"V m/s\", \"CHC\", ZONE I=30, J=20, F=POINT\n",
    );
    for i in 0..600 {
        let (x, y) = (f64::from(2 + 4 * (i % 30)), f64::from(78 - 4 * (i / 30)));
        let noise = if rng.random_bool(0.03) { 0.04 } else { 0.001 };
        let [u, v] = piv_tank([x, y]).map(|c| c + noise * rng.sample::<f64, _>(StandardNormal));
        let (u, v, choice) =
            if (x - 84.0).hypot(y - 52.0) < 15.0 { (0.0, 0.0, -1) } else { (u, v, 1) };
        text += &format!("{x:.1}, {y:.1}, {u:.5}, {v:.5}, {choice}\n");
    }
    text
}

/// A stream of 0.1 m/s past a cylinder of radius 10 mm, with a circulation of −0.004 m²/s.
fn cylinder_frame() -> String {
    let mut rng = StdRng::seed_from_u64(6);
    let mut text =
        "TITLE=\"synthetic cylinder\" VARIABLES=\"X mm\", \"Y mm\", \"U m/s\", \"V m/s\", \
                    \"CHC\", ZONE I=30, J=20, F=POINT\n"
            .to_string();
    for i in 0..600 {
        let (x, y) = (f64::from(4 * (i % 30) - 58), f64::from(38 - 4 * (i / 30)));
        let square = x * x + y * y;
        let (dipole, swirl) = (10.0 / (square * square), 2.0 / (PI * square));
        let flow = [0.1 - dipole * (x * x - y * y) + swirl * y, -2.0 * dipole * x * y - swirl * x];
        // The cylinder's glare hides a ring around it.
        let is_seen = square > 13.0 * 13.0;
        let noisy = |value: f64| value + 0.003 * rng.sample::<f64, _>(StandardNormal);
        let [u, v] = if is_seen { flow.map(noisy) } else { [0.0; 2] };
        text += &format!("{x:.1}, {y:.1}, {u:.5}, {v:.5}, {}\n", if is_seen { 1 } else { -1 });
    }
    text
}

/// Velocity and pressure of the ideal flow past the unit disc, with a clockwise circulation of 2π.
pub fn lifting(point: [f64; 2]) -> [f64; 3] {
    let [u, v] = curl(|[x, y]| y - y / (x * x + y * y) + x.hypot(y).ln(), point);
    [u, v, -(u * u + v * v) / 2.0]
}

/// Velocity and pressure of Stokes's flow past the unit disc, for a dynamic viscosity of 1.
pub fn creeping(point @ [x, y]: [f64; 2]) -> [f64; 3] {
    let profile = |square: f64| square.ln() - 1.0 + 1.0 / square;
    let [u, v] = curl(|[x, y]| y * profile(x * x + y * y) / 2.0, point);
    [u, v, -2.0 * x / (x * x + y * y)]
}

/// Two gyres in [0, 2] × [0, 1], whose dividing line sways with a period of 10.
pub fn gyres(point: [f64; 2], time: f64) -> [f64; 2] {
    let sway = 0.25 * (PI * time / 5.0).sin();
    curl(|[x, y]| -0.1 * (PI * (x + sway * x * (x - 2.0))).sin() * (PI * y).sin(), point)
}

/// Where the gyres carry a particle from one time to another, by short midpoint steps.
pub fn carried(start: [f64; 2], from: f64, to: f64) -> [f64; 2] {
    let count = ((to - from).abs() * 500.0).round();
    let step = (to - from) / count;
    let moved = |p: [f64; 2], u: [f64; 2], time: f64| [p[0] + u[0] * time, p[1] + u[1] * time];
    (0..count as u32).map(|i| from + step * f64::from(i)).fold(start, |point, time| {
        let midway = moved(point, gyres(point, time), step / 2.0);
        moved(point, gyres(midway, time + step / 2.0), step)
    })
}

/// 40 particles, seen every 0.2 for one period with noise of 0.001 in position.
fn gyre_tracks() -> String {
    let mut rng = StdRng::seed_from_u64(8);
    let mut text = String::from("id,t,x,y\n");
    for id in 0..40 {
        let mut point = [2.0, 1.0].map(|side| rng.random_range(0.02..side - 0.02));
        for time in (0..=50).map(|frame| 0.2 * f64::from(frame)) {
            let [x, y] = point.map(|x| x + 0.001 * rng.sample::<f64, _>(StandardNormal));
            text += &format!("{id},{time:.1},{x:.4},{y:.4}\n");
            point = carried(point, time, time + 0.2);
        }
    }
    text
}

/// The Landau–Squire jet from a point force at the origin, with ν = 0.05 and A = 1.1.
pub fn jet(point: [f64; 2]) -> [f64; 2] {
    let stream = |[x, r]: [f64; 2]| 0.1 * r * r / (1.1 * x.hypot(r) - x);
    curl(stream, point).map(|flux| flux / point[1].max(1e-9))
}

/// From the plane in which the bay is the lower half of the unit disc to longitude and latitude.
pub fn in_bay([x, y]: [f64; 2]) -> [f64; 2] {
    [5.0 + 0.4 * x, 60.0 + 0.2 * y]
}

/// Metres a second at a point of that plane: a current along the coast, and two eddies.
pub fn bay(point: [f64; 2]) -> [f64; 2] {
    let stream = |[x, y]: [f64; 2]| {
        let eddy = |a: f64, b: f64| (-12.0 * ((x - a).powi(2) + (y - b).powi(2))).exp();
        (1.0 - x * x - y * y) * (0.1 + 0.15 * eddy(-0.35, -0.4) - 0.2 * eddy(0.3, -0.35))
    };
    let [u, v] = curl(stream, point);
    [u, v * 0.5 / in_bay(point)[1].to_radians().cos()]
}

fn on_coast(degrees: f64) -> [f64; 2] {
    [degrees.to_radians().cos(), degrees.to_radians().sin()]
}

fn coast() -> String {
    let row = |i: i32| in_bay(on_coast(f64::from(180 + 5 * i)));
    (0..=36)
        .map(row)
        .fold("lon,lat\n".into(), |text, [lon, lat]| text + &format!("{lon:.6},{lat:.6}\n"))
}

/// What a radar at this angle round the coast sees, every 2.2 km and 10°, with noise of 2 cm/s.
fn radials(site: f64, seed: u64) -> String {
    let (mut rng, mut rows) = (StdRng::seed_from_u64(seed), String::new());
    for (range, bearing) in
        (1..20).flat_map(|range| (0..36).map(move |i| (0.1 * f64::from(range), 10 * i)))
    {
        let (away, [x, y]) = (f64::from(bearing).to_radians().sin_cos(), on_coast(site));
        let point = [x + range * away.0, y + range * away.1];
        if point[1] < 0.0 && point[0].hypot(point[1]) < 0.99 {
            let ([lon, lat], [u, v]) = (in_bay(point), bay(point));
            let toward =
                2.0 * rng.sample::<f64, _>(StandardNormal) - 100.0 * (u * away.0 + v * away.1);
            rows +=
                &format!("{lon:.5} {lat:.5} 0 {bearing} {toward:.1} {}\n", (bearing + 180) % 360);
        }
    }
    format!(
        "%CTF: 1.00\n%FileType: LLUV rdls \"RadialMap\"\n%TimeStamp: 2024 06 01  12 00 00\n\
         %TableColumnTypes: LOND LATD VFLG BEAR VELO HEAD\n%TableStart:\n{rows}%TableEnd:\n%End:\n"
    )
}
