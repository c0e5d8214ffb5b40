use dashu_int::IBig;
use nalgebra::{DMatrix, DVector};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::domain::quadrature::Rule;
use crate::domain::{Domain, Polytope, WallCondition};
use crate::polynomial::basis::jacobi::JacobiMatrices;
use crate::syzygy::{Engine, EngineOptions};
use crate::tangent::TangentModule;

struct Basis {
    region: Polytope,
    scalars: Scalars,
    columns: Matrix,
    dimensions: Vec<usize>,
}

impl Basis {
    fn new(domain: &Domain, constraints: &[Constraint], degree: usize) -> Self {
        let options = EngineOptions { engine: Engine::Buchberger, ..EngineOptions::default() };
        let module = TangentModule::compute(domain, &options).unwrap();
        let dimensions = module.constrained_dimensions(constraints, degree).unwrap();
        let region = domain.region(None).unwrap();
        let scalars =
            JacobiMatrices::new(&Rule::on_polytope(&region, 2 * degree), degree).unwrap().scalars;
        let columns = fields(
            module.arrangement(),
            &Support::Polytope(region.clone()),
            &scalars,
            constraints,
            &dimensions,
        )
        .unwrap();
        Self { region, scalars, columns, dimensions }
    }

    /// A row for each component at each point, and a column for each field.
    fn at(&self, points: &[f64]) -> DMatrix<f64> {
        let (d, values) =
            (self.region.dimension(), self.scalars.values(&self.region.relative(points)));
        DMatrix::from_fn(points.len(), self.columns.ncols(), |row, j| {
            (0..values.ncols())
                .map(|i| values[(row / d, i)] * self.columns[(i * d + row % d, j)])
                .sum()
        })
    }
}

#[test]
fn digits_keep_their_entries_and_their_dot_product() {
    let mut rng = StdRng::seed_from_u64(1);
    for length in [0, 1, 7, 200] {
        let [a, b] = [(); 2].map(|()| -> Vec<IBig> {
            let mut number = |_| IBig::from(rng.random::<i64>()).pow(rng.random_range(0..9)) - 1;
            (0..length).map(&mut number).collect()
        });
        let (left, right) = (digits::Digits::of(&a), digits::Digits::of(&b));
        assert!((0..length).all(|i| left.get(i) == a[i]));
        assert_eq!(left.dot(&right, 0), a.iter().zip(&b).map(|(x, y)| x * y).sum::<IBig>());
    }
}

/// The cases' answers were computed in 1500-bit arithmetic by other means.
#[test]
fn least_squares_in_the_basis_gives_the_known_answers() {
    for name in [
        "12-gon-degree-20",
        "hexagon-degree-14-curl-free",
        "triangle-degree-8-harmonic",
        "pyramid-degree-7-divergence-free",
    ] {
        let folder =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/fits").join(name);
        let read = |file: &str| std::fs::read_to_string(folder.join(file)).unwrap();
        let numbers = |file: &str| -> Vec<f64> {
            read(file)
                .lines()
                .skip(1)
                .flat_map(|l| l.split(','))
                .map(|x| x.parse().unwrap())
                .collect()
        };
        let case: toml::Table = toml::from_str(&read("experiment.toml")).unwrap();
        let vertices: Vec<Vec<f64>> = case["domain"]["vertices"].clone().try_into().unwrap();
        let constraints =
            case["fit"].get("constraints").map(|list| list.clone().try_into().unwrap());
        let constraints: Vec<Constraint> = constraints.unwrap_or_default();
        let degree = case["fit"]["degree"].as_integer().unwrap() as usize;
        let basis = Basis::new(&Domain::from_vertices(&vertices).unwrap(), &constraints, degree);

        let (d, samples) = (vertices[0].len(), numbers("samples.csv"));
        let half =
            |k: usize| samples.chunks(d).skip(k).step_by(2).flatten().copied().collect::<Vec<_>>();
        let (q, r) = basis.at(&half(0)).qr().unpack();
        let weights = r.solve_upper_triangular(&q.tr_mul(&DVector::from_vec(half(1)))).unwrap();
        let expected: serde_json::Value = serde_json::from_str(&read("expected.json")).unwrap();
        let expected: Vec<Vec<f64>> =
            serde_json::from_value(expected["at_probes"].clone()).unwrap();
        let expected = DVector::from_vec(expected.concat());
        let error =
            (basis.at(&numbers("probes.csv")) * weights - &expected).amax() / expected.amax();
        assert!(error < 1e-12, "{name}: {error:e}");
    }
}

#[test]
fn a_thin_far_channel_gets_a_nested_basis_that_meets_each_wall_condition() {
    let corners = [[1e6, 0.0], [1e6 + 64.0, 64.0], [1e6 + 63.0, 63.25], [1e6, 0.125]];
    let domain = Domain::from_vertices(&corners).unwrap();
    let domain = domain.with_wall_condition(&[1.0, -1.0], WallCondition::NoSlip).unwrap();
    let domain = domain.with_wall_condition(&[-1.0, 0.0], WallCondition::Open).unwrap();
    let basis = Basis::new(&domain, &[Constraint::DivergenceFree], 9);
    for (degree, &count) in basis.dimensions.iter().enumerate() {
        assert_eq!(basis.columns.get(2 * basis.scalars.count(degree).., ..count).norm_max(), 0.0);
    }
    for facet in &basis.region.facets {
        let corner =
            |k: usize| DVector::from_column_slice(&basis.region.vertices[facet.vertices[k]]);
        let point =
            corner(0) * 0.75 + corner(1) * 0.25 + DVector::from_column_slice(&basis.region.origin);
        let values = basis.at(point.as_slice());
        let flux = values.tr_mul(&DVector::from_column_slice(&facet.normal)).amax();
        match facet.condition {
            WallCondition::Slip => assert!(flux < 1e-10 && values.amax() > 0.1),
            WallCondition::NoSlip => assert!(values.amax() < 1e-10),
            WallCondition::Open => assert!(flux > 0.1),
        }
    }
}
