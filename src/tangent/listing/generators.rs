//! Exact generators in text, JSON, LaTeX and Singular's language.

use std::fmt;

use serde_json::{Value, json};

use crate::Result;
use crate::algebra::notation::{GENERATOR, Notation};
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{Field, Monomial, Polynomial};
use crate::domain::Domain;
use crate::syzygy::{EngineOptions, ring_declaration};
use crate::tangent::Arrangement;
use crate::tangent::generating_set::GeneratingSet;
use crate::tangent::generator::Generator;

/// Exact minimal generators of the polynomial fields that are tangent to a domain's walls, or to an
/// [`Arrangement`]. They display factored, with what is proved about them.
///
/// ```
/// use tangentfit::{Domain, EngineOptions, Generators};
///
/// let pentagon = Domain::regular_polygon(5)?;
/// assert_eq!(Generators::compute(&pentagon, &EngineOptions::default())?.degrees(), [4; 5]);
/// # Ok::<(), tangentfit::Error>(())
/// ```
#[non_exhaustive]
pub struct Generators {
    heading: String,
    found: GeneratingSet,
    vectors: Vec<Generator>,
    /// Syzygies are homogeneous and begin with their entry for x0. Fields have x0 = 1.
    syzygies: bool,
}

impl Arrangement {
    /// As [`Generators::compute`] for a domain.
    pub fn generators(&self, options: &EngineOptions) -> Result<Generators> {
        Ok(Generators::new(self, GeneratingSet::modular(&self.walls, options)?))
    }

    /// As [`Generators::compute_plainly`] for a domain.
    pub fn generators_plainly(&self, options: &EngineOptions) -> Result<Generators> {
        Ok(Generators::new(self, GeneratingSet::plain(&self.walls, options)?))
    }
}

impl Generators {
    /// Finds them modulo a prime, lifts them, and verifies them exactly.
    pub fn compute(domain: &Domain, options: &EngineOptions) -> Result<Self> {
        Arrangement::of(domain)?.generators(options)
    }

    /// Uses the paper's algorithm: syzygies of the Jacobian over the exact field. It is slow from
    /// about eight walls on.
    pub fn compute_plainly(domain: &Domain, options: &EngineOptions) -> Result<Self> {
        Arrangement::of(domain)?.generators_plainly(options)
    }

    fn new(given: &Arrangement, mut found: GeneratingSet) -> Self {
        found.warnings.splice(..0, given.warnings.iter().cloned());
        Self {
            heading: given.heading(found.engine),
            vectors: found.generators.clone(),
            found,
            syzygies: false,
        }
    }

    /// The same as syzygies of the Jacobian of x₀ times the walls' equations.
    pub fn into_syzygies(self) -> Self {
        Self { vectors: self.found.syzygies(), syzygies: true, ..self }
    }

    /// The degree of each generator, rising.
    pub fn degrees(&self) -> Vec<usize> {
        self.vectors.iter().map(Generator::degree).collect()
    }

    /// What went wrong on the way, such as a Singular that failed.
    pub fn warnings(&self) -> &[String] {
        &self.found.warnings
    }

    /// The primes that were tried and passed over.
    pub fn unlucky_primes(&self) -> &[u32] {
        &self.found.unlucky_primes
    }

    /// One object, with the terms of every polynomial.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.json())
    }

    fn text(&self) -> Vec<String> {
        let mut lines = self.heading();
        lines.push(String::new());
        for (wall, form) in self.forms(Notation::Plain) {
            let remark =
                if self.found.arrangement.no_slip.contains(&wall) { "   (no-slip)" } else { "" };
            lines.push(format!("h{} = {form}{remark}", wall + 1));
        }
        lines.push(String::new());
        for (index, vector) in self.vectors.iter().enumerate() {
            let product = self.product(Notation::Plain, vector);
            lines.push(format!("g{} (degree {}) = {product}", index + 1, vector.degree()));
        }
        let (proved, likely) = self.found.claims();
        for (title, claims) in [
            ("Proved:", proved),
            ("True if the prime is lucky, as all but finitely many are:", likely),
        ] {
            if !claims.is_empty() {
                lines.extend([String::new(), title.into()]);
                lines.extend(claims.iter().map(|claim| format!("  {claim}")));
            }
        }
        lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
        lines
    }

    /// An `align*` environment.
    pub fn to_latex(&self) -> String {
        let (field, mut rows) = (self.field(), Vec::new());
        if field.degree() > 1 {
            rows.push(format!("{GENERATOR} &= 2\\cos(2\\pi/{})", field.conductor()));
        }
        rows.extend(
            self.forms(Notation::Latex).map(|(i, form)| format!("h_{{{}}} &= {form}", i + 1)),
        );
        let row = |(vector, i)| format!("g_{{{i}}} &= {}", self.product(Notation::Latex, vector));
        rows.extend(self.vectors.iter().zip(1..).map(row));
        let mut lines = self.comments("%");
        lines.extend(["\\begin{align*}".into(), rows.join(" \\\\\n"), "\\end{align*}".into()]);
        lines.join("\n")
    }

    /// Input for Singular that defines the ring, the walls and the module.
    pub fn to_singular(&self) -> String {
        let mut lines = self.comments("//");
        lines.push(ring_declaration(
            self.field(),
            &self.shown_order(&self.names(Notation::Singular)),
        ));
        let mut factors = Vec::from_iter(self.syzygies.then(|| "x0".to_string()));
        for (wall, form) in self.forms(Notation::Singular) {
            lines.push(format!("poly h{} = {form};", wall + 1));
            factors.push(format!("h{}", wall + 1));
        }
        if self.syzygies {
            lines.push(format!("poly Q = {};", factors.join("*")));
        }
        let vectors: Vec<_> =
            self.vectors.iter().map(|v| self.product(Notation::Singular, v)).collect();
        lines.push(format!("module T =\n  {};", vectors.join(",\n  ")));
        lines.join("\n")
    }

    fn json(&self) -> Value {
        let variables = self.shown_order(&Vec::from_iter(0..self.names(Notation::Plain).len()));
        let term = |(monomial, coefficient): &(Monomial, Real)| {
            let exponents: Vec<_> = variables.iter().map(|&v| monomial.exponent(v)).collect();
            json!({ "exponents": exponents, "coefficient": coefficient.to_string() })
        };
        let terms =
            |entry: &Polynomial<_>| Vec::from_iter(self.shown(entry).terms().iter().map(term));
        let generator = |vector: &Generator| {
            json!({
                "degree": vector.degree(),
                "text": self.product(Notation::Plain, vector),
                "factors": vector.walls,
                "core": self.shown_order(&Vec::from_iter(vector.core.iter().map(terms))),
            })
        };
        let walls = &self.found.arrangement;
        let flat = |wall: usize| {
            let row: Vec<_> = walls.rows[wall].iter().map(Real::to_string).collect();
            json!({ "coefficients": row, "condition": walls.condition(wall) })
        };
        let curved = |wall: usize| {
            let form = walls.form(wall);
            let text = self.write(Notation::Plain, &form);
            json!({ "text": text, "terms": terms(&form), "condition": walls.condition(wall) })
        };
        let (proved, likely) = self.found.claims();
        json!({
            "degrees": self.degrees(),
            "walls": walls.len(),
            "engine": self.found.engine,
            "free": self.found.is_free(),
            "saito_determinant": self.found.saito_constant().map(|c| c.to_string()),
            "field": self.field().name(),
            "prime": self.found.prime,
            "unlucky_primes": self.found.unlucky_primes,
            "proved": proved,
            "if_lucky": likely,
            "variables": self.shown_order(&self.names(Notation::Plain)),
            "halfspaces": Vec::from_iter((0..walls.rows.len()).map(flat)),
            "surfaces": Vec::from_iter((walls.rows.len()..walls.len()).map(curved)),
            "generators": Vec::from_iter(self.vectors.iter().map(generator)),
        })
    }

    fn field(&self) -> &NumberField {
        &self.found.arrangement.field
    }

    fn heading(&self) -> Vec<String> {
        let run = |run: &[usize]| format!("{} of degree {}", run.len(), run[0]);
        let runs: Vec<_> = self.degrees().chunk_by(|a, b| a == b).map(run).collect();
        let kind = if self.syzygies { "syzygies of the Jacobian" } else { "tangent fields" };
        vec![self.heading.clone(), format!("Generators of the {kind}: {}", runs.join(", "))]
    }

    fn comments(&self, mark: &str) -> Vec<String> {
        let (proved, likely) = self.found.claims();
        let proved = proved.into_iter().map(|claim| format!("Proved: {claim}"));
        let likely = likely.into_iter().map(|claim| format!("If the prime is lucky: {claim}"));
        self.heading()
            .into_iter()
            .chain(proved)
            .chain(likely)
            .map(|line| format!("{mark} {line}"))
            .collect()
    }

    /// The variables' names, in the order in which they are stored.
    fn names(&self, notation: Notation) -> Vec<String> {
        let d = self.found.arrangement.dimension;
        if d <= 3 && !self.syzygies {
            return ["x", "y", "z"][..d].iter().map(ToString::to_string).collect();
        }
        (1..=d).chain(self.syzygies.then_some(0)).map(|i| numbered(notation, "x", i)).collect()
    }

    fn shown_order<T: Clone>(&self, stored: &[T]) -> Vec<T> {
        let mut shown = stored.to_vec();
        shown.rotate_right(self.syzygies.into());
        shown
    }

    fn shown(&self, polynomial: &Polynomial<NumberField>) -> Polynomial<NumberField> {
        match self.syzygies {
            true => polynomial.clone(),
            false => polynomial.dehomogenised(self.field(), self.found.arrangement.dimension),
        }
    }

    fn write(&self, notation: Notation, polynomial: &Polynomial<NumberField>) -> String {
        notation.polynomial(self.field(), &self.shown(polynomial), &self.names(notation))
    }

    /// The closed walls, in order.
    fn forms(&self, notation: Notation) -> impl Iterator<Item = (usize, String)> {
        let mut walls: Vec<_> = self.found.arrangement.closed().collect();
        walls.sort_unstable();
        walls.into_iter().map(move |i| (i, self.write(notation, &self.found.arrangement.form(i))))
    }

    fn product(&self, notation: Notation, vector: &Generator) -> String {
        let entries: Vec<_> = vector.core.iter().map(|entry| self.write(notation, entry)).collect();
        let entries = self.shown_order(&entries).join(", ");
        let core = match notation {
            Notation::Plain => format!("({entries})"),
            Notation::Latex => format!("\\left({entries}\\right)"),
            Notation::Singular => format!("[{entries}]"),
        };
        let factors = vector.walls.iter().map(|wall| numbered(notation, "h", wall + 1));
        factors.chain([core]).collect::<Vec<_>>().join(notation.times())
    }
}

impl fmt::Display for Generators {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text().join("\n"))
    }
}

fn numbered(notation: Notation, letter: &str, index: usize) -> String {
    match notation {
        Notation::Latex => format!("{letter}_{{{index}}}"),
        _ => format!("{letter}{index}"),
    }
}
