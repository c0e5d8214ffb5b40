//! The equations of walls, flat and curved, over their number field or modulo a prime.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::Result;
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{
    Field, Monomial, Polynomial, PrimeField, Reduction, Vector, integral, integral_scale,
};
use crate::domain::{Domain, WallCondition};
use crate::syzygy::ModuleMap;

/// Walls are numbered through `rows` and then through `curved`. Open ones are among them.
#[derive(Clone, Debug)]
pub(crate) struct Hypersurfaces<F: Field = NumberField> {
    pub(crate) field: F,
    pub(crate) dimension: usize,
    /// (a₁, …, a_d, l) for every flat wall. Exact equations are integral.
    pub(crate) rows: Vec<Vec<F::Element>>,
    /// The homogeneous equations of degree 2 or more.
    pub(crate) curved: Vec<Polynomial<F>>,
    pub(crate) slip: Vec<usize>,
    pub(crate) no_slip: Vec<usize>,
}

impl Hypersurfaces {
    pub(crate) fn of(domain: &Domain) -> Result<Self> {
        Self::new(domain.dimension(), domain.equations()?)
    }

    /// From polynomials in x₁, …, x_d that are not constant. The flat ones keep their order, and so
    /// do the others.
    pub(crate) fn new(
        dimension: usize,
        mut walls: Vec<(Polynomial<NumberField>, WallCondition)>,
    ) -> Result<Self> {
        let field = NumberField::containing(walls.iter().flat_map(|w| w.0.coefficients()))?;
        walls.sort_by_key(|wall| wall.0.degree() > Some(1));
        let (mut rows, mut curved) = (Vec::new(), Vec::new());
        for (equation, _) in &walls {
            let terms = equation.terms().iter().map(|(m, c)| (*m, c.lifted(&field)));
            let form = Polynomial::from_terms(&field, terms).homogenised(&field, dimension);
            let form = form.scaled(&field, &integral_scale(form.coefficients()));
            let entry = |v| form.coefficient(Monomial::variable(v));
            match form.degree() {
                Some(1) => rows.push((0..=dimension).map(entry).collect()),
                _ => curved.push(form),
            }
        }
        let with = |wanted| (0..walls.len()).filter(|&i| walls[i].1 == wanted).collect();
        let (slip, no_slip) = (with(WallCondition::Slip), with(WallCondition::NoSlip));
        Ok(Self { field, dimension, rows, curved, slip, no_slip })
    }

    /// None if the leading term of a closed wall vanishes.
    pub(crate) fn reduce(&self, reduction: &Reduction) -> Option<Hypersurfaces<PrimeField>> {
        let reduce_row = |row: &Vec<Real>| row.iter().map(|c| reduction.apply(c)).collect();
        let reduce_form = |form: &Polynomial<_>| form.try_map(|c| reduction.apply(c));
        let reduced = Hypersurfaces {
            field: reduction.field,
            dimension: self.dimension,
            rows: self.rows.iter().map(reduce_row).collect::<Option<_>>()?,
            curved: self.curved.iter().map(reduce_form).collect::<Option<_>>()?,
            slip: self.slip.clone(),
            no_slip: self.no_slip.clone(),
        };
        self.closed().all(|i| self.form(i).lead() == reduced.form(i).lead()).then_some(reduced)
    }

    /// The reductions modulo prime after prime. The walls' digits decide where the primes start, so
    /// a run repeats itself, yet no prime is a fixed weak spot.
    pub(crate) fn primes(&self) -> impl Iterator<Item = Vec<Reduction>> + use<> {
        let mut hasher = DefaultHasher::new();
        let of_curved = self.curved.iter().flat_map(Polynomial::coefficients);
        for number in self.rows.iter().flatten().chain(of_curved) {
            number.coordinates().hash(&mut hasher);
        }
        Reduction::sequence(&self.field, hasher.finish())
    }

    /// The same walls in coordinates y with (x, x₀) = `matrix`·(y, x₀), by rows.
    pub(crate) fn in_coordinates(&self, matrix: &[Vec<Real>]) -> Self {
        let field = &self.field;
        let moved_row = |row: &Vec<Real>| {
            let entry = |j: usize| row.iter().zip(matrix).map(|(c, line)| c * &line[j]).sum();
            integral(&(0..=self.dimension).map(entry).collect::<Vec<_>>())
        };
        let variables: Vec<_> = matrix.iter().map(|row| Polynomial::linear(field, row)).collect();
        let moved_form = |form: &Polynomial<_>| {
            let moved = form.substitute(field, &variables);
            moved.scaled(field, &integral_scale(moved.coefficients()))
        };
        Self {
            rows: self.rows.iter().map(moved_row).collect(),
            curved: self.curved.iter().map(moved_form).collect(),
            ..self.clone()
        }
    }
}

impl<F: Field> Hypersurfaces<F> {
    pub(crate) fn len(&self) -> usize {
        self.rows.len() + self.curved.len()
    }

    pub(crate) fn closed(&self) -> impl Iterator<Item = usize> {
        self.slip.iter().chain(&self.no_slip).copied()
    }

    pub(crate) fn condition(&self, wall: usize) -> WallCondition {
        match () {
            () if self.slip.contains(&wall) => WallCondition::Slip,
            () if self.no_slip.contains(&wall) => WallCondition::NoSlip,
            () => WallCondition::Open,
        }
    }

    pub(crate) fn is_flat(&self, wall: usize) -> bool {
        wall < self.rows.len()
    }

    /// The degree of the product of some walls.
    pub(crate) fn degree_of(&self, walls: &[usize]) -> usize {
        let curved = |wall: &usize| self.curved[wall.checked_sub(self.rows.len())?].degree();
        walls.iter().map(|wall| curved(wall).unwrap_or(1)).sum()
    }

    /// The homogeneous equation ĥ, which for a flat wall is a·x + l·x₀.
    pub(crate) fn form(&self, wall: usize) -> Polynomial<F> {
        match self.rows.get(wall) {
            Some(row) => Polynomial::linear(&self.field, row),
            None => self.curved[wall - self.rows.len()].clone(),
        }
    }

    /// ∂ĥ/∂x₁, …, ∂ĥ/∂x_d.
    pub(crate) fn gradient(&self, wall: usize) -> Vector<F> {
        let form = self.form(wall);
        (0..self.dimension).map(|q| form.derivative(&self.field, q)).collect()
    }

    /// The coefficients of one variable as a linear form; the last is x₀.
    pub(super) fn unit(&self, variable: usize) -> Vec<F::Element> {
        (0..=self.dimension).map(|v| self.field.integer((v == variable).into())).collect()
    }

    /// A vector times the forms of some walls.
    pub(crate) fn expand(&self, walls: &[usize], core: &[Polynomial<F>]) -> Vector<F> {
        let one = Polynomial::constant(self.field.integer(1));
        let product = walls.iter().fold(one, |all, &wall| all.times(&self.field, &self.form(wall)));
        core.iter().map(|entry| entry.times(&self.field, &product)).collect()
    }

    /// (∇ĥ·ξ)/ĥ, if the field is tangent to this wall.
    pub(super) fn flux_quotient(
        &self,
        wall: usize,
        vector: &[Polynomial<F>],
    ) -> Option<Polynomial<F>> {
        let flux = Polynomial::dot(&self.field, &self.gradient(wall), vector);
        flux.divided_by(&self.field, &self.form(wall))
    }

    /// Whether `core` times the forms of `walls` is tangent to every slip wall, by exact division.
    pub(crate) fn is_tangent(&self, walls: &[usize], core: &[Polynomial<F>]) -> bool {
        self.slip
            .iter()
            .all(|wall| walls.contains(wall) || self.flux_quotient(*wall, core).is_some())
    }

    /// ξ ↦ (∇ĥᵢ·ξ mod ĥᵢ), whose kernel is the fields tangent to the slip walls. It has the same
    /// kernel as the Jacobian up to isomorphism, and is found in half the degree. Powers of x₀,
    /// which is prime to every ĥᵢ, bring the gradients to one degree.
    pub(super) fn flux_map(&self) -> ModuleMap<F> {
        let (field, d) = (&self.field, self.dimension);
        // Without walls, the map goes to one zero entry: Singular has no vectors of length 0.
        let length = self.slip.len().max(1);
        let mut images = vec![vec![Polynomial::zero(); length]; d];
        let mut relations = vec![vec![Polynomial::zero(); length]; self.slip.len()];
        let top = self.slip.iter().map(|&wall| self.degree_of(&[wall])).max().unwrap_or(0);
        for (place, &wall) in self.slip.iter().enumerate() {
            let power = Monomial::power(d, top - self.degree_of(&[wall]));
            let power = Polynomial::term(power, field.integer(1));
            for (image, slope) in images.iter_mut().zip(self.gradient(wall)) {
                image[place] = slope.times(field, &power);
            }
            relations[place][place] = self.form(wall);
        }
        ModuleMap { field: field.clone(), variables: d + 1, images, relations }
    }
}

/// One step of fraction-free elimination: s·u − t·v.
pub(super) fn eliminate<F: Field>(
    field: &F,
    (s, u): (&F::Element, &[F::Element]),
    (t, v): (&F::Element, &[F::Element]),
) -> Vec<F::Element> {
    let minus_t = field.negate(t);
    let entry = |(x, y)| field.add(&field.multiply(s, x), &field.multiply(&minus_t, y));
    u.iter().zip(v).map(entry).collect()
}

/// A number that stands in for a random one, and is the same in every run.
pub(super) fn arbitrary(seed: impl Hash) -> u32 {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    hasher.finish() as u32
}
