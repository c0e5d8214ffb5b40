//! Singular against the Rust engine, and both against plain linear algebra.

use super::certificate::verify;
use super::{Arrangement, Hypersurfaces, TangentModule, conditions};
use crate::algebra::{Field, HilbertSeries, Vector, vector_degree};
use crate::progress::Progress;
use crate::syzygy::{
    Buchberger, Deadline, Engine, EngineOptions, GroebnerBasis, ModuleMap, Singular, SyzygyEngine,
};
use crate::{Result, limits};

/// The linear system is solved this far past the last generator, unless a degree is given.
const EXTRA_DEGREES: usize = 2;

#[derive(serde::Serialize)]
pub(crate) struct Finding {
    pub(crate) claim: String,
    pub(crate) holds: bool,
    /// What was seen, if it does not hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<String>,
}

pub(crate) struct CrossCheck {
    /// The field that the engines worked over.
    pub(crate) field: String,
    pub(crate) findings: Vec<Finding>,
}

/// Over the exact field by way of the Jacobian if `plain`, otherwise modulo the certificate's prime.
pub(crate) fn cross_check(
    given: &Arrangement,
    options: &EngineOptions,
    plain: bool,
    max_degree: Option<usize>,
) -> Result<CrossCheck> {
    max_degree.map_or(Ok(()), |degree| limits::check_exact_degree(given.dimension(), degree))?;
    // A check must not hide a fault by falling back, so `auto` means the engine that needs nothing.
    let engine = if options.engine == Engine::Auto { Engine::Buchberger } else { options.engine };
    let module =
        TangentModule::of(given.walls.clone(), &EngineOptions { engine, ..options.clone() })?;
    let (arrangement, certificate) = (module.arrangement(), &module.certificate);
    let (singular, buchberger) = (Singular::locate(options)?, Buchberger::new(options));
    let highest = limits::highest_exact_degree(arrangement.dimension);
    let degree = max_degree.unwrap_or((module.top_degree() + EXTRA_DEGREES).min(highest));

    let mut check = Comparison { module: &module, options, degree, findings: Vec::new() };
    let tangent = certificate.generators.iter().all(|generator| generator.is_tangent(arrangement));
    let claim =
        format!("the exact generators are tangent, by division over {}", arrangement.field.name());
    check.record(claim, (!tangent).then(|| "a division left a remainder".into()));
    let field = if plain {
        let exact = certificate.generators.iter().map(|g| arrangement.expand(&g.walls, &g.core));
        let fields = |engine: &dyn SyzygyEngine<_>| arrangement.fields_by_jacobian(engine);
        check.compare(
            arrangement,
            &arrangement.jacobian_map(),
            [&singular, &buchberger],
            fields,
            &exact.collect::<Vec<_>>(),
        )?;
        arrangement.field.name()
    } else {
        let (reduced, map) = (&certificate.reduced, certificate.reduced.flux_map());
        let fields = |engine: &dyn SyzygyEngine<_>| {
            let found = engine.syzygies(&map)?;
            verify(reduced, engine.name(), &found).map(|()| found)
        };
        check.compare(reduced, &map, [&singular, &buchberger], fields, &certificate.images)?;
        reduced.field.name()
    };
    Ok(CrossCheck { field, findings: check.findings })
}

struct Comparison<'a> {
    module: &'a TangentModule,
    options: &'a EngineOptions,
    /// Dimensions are compared up to here.
    degree: usize,
    findings: Vec<Finding>,
}

impl Comparison<'_> {
    fn record(&mut self, claim: String, detail: Option<String>) {
        self.findings.push(Finding { claim, holds: detail.is_none(), detail });
    }

    fn record_equal<T: PartialEq + std::fmt::Debug>(&mut self, claim: String, a: &T, b: &T) {
        self.record(claim, (a != b).then(|| format!("{a:?} against {b:?}")));
    }

    /// `fields` gives an engine's generators for the kernel of `map`, and fails unless they are tangent.
    fn compare<F: Field>(
        &mut self,
        arrangement: &Hypersurfaces<F>,
        map: &ModuleMap<F>,
        engines: [&dyn SyzygyEngine<F>; 2],
        fields: impl Fn(&dyn SyzygyEngine<F>) -> Result<Vec<Vector<F>>>,
        exact: &[Vector<F>],
    ) -> Result<()> {
        let mut answers = Vec::new();
        for engine in engines {
            let answer = fields(engine);
            let claim = format!("the generators from {} are tangent", engine.name());
            self.record(claim, answer.as_ref().err().map(ToString::to_string));
            answers.extend(answer.map(|generators| (engine.name(), generators)));
        }
        let [(first, a), (second, b)] = answers.as_slice() else { return Ok(()) };
        let degrees =
            |list: &[Vector<F>]| Vec::from_iter(list.iter().filter_map(|v| vector_degree(v)));
        self.record_equal("the generators have the same degrees".into(), &degrees(a), &degrees(b));
        let (a, b, exact) =
            ((*first, a.as_slice()), (*second, b.as_slice()), ("the exact generators", exact));
        for (inner, outer) in [(a, b), (b, a), (a, exact)] {
            self.record_membership(arrangement, inner, outer)?;
        }

        let (theirs, ours) = (engines[0].resolve(map)?, engines[1].resolve(map)?);
        self.record_equal("the Betti tables are equal".into(), &theirs, &ours);

        let _progress = Progress::spinner("solving the wall conditions");
        let solved = conditions::dimensions(arrangement, self.degree, self.deadline())?;
        let resolved = HilbertSeries::from_resolution(arrangement.dimension, &theirs)
            .shifted(arrangement.degree_of(&arrangement.no_slip));
        for (source, series) in [("Betti table", &resolved), ("certificate", self.module.series())]
        {
            let claim = format!(
                "the dimensions from the {source} are those of the linear system of the wall \
                 conditions, up to degree {}",
                self.degree
            );
            self.record_equal(
                claim,
                &(0..=self.degree).map(|k| series.value(k)).collect(),
                &solved,
            );
        }
        Ok(())
    }

    fn record_membership<F: Field>(
        &mut self,
        arrangement: &Hypersurfaces<F>,
        (inner_name, inner): (&str, &[Vector<F>]),
        (outer_name, outer): (&str, &[Vector<F>]),
    ) -> Result<()> {
        let mut basis =
            GroebnerBasis::new(&arrangement.field, arrangement.dimension, self.deadline());
        basis.extend(outer)?;
        let outside = basis.extend(inner)?.iter().position(|&enlarged| enlarged);
        self.record(
            format!("the module from {inner_name} lies in the module from {outer_name}"),
            outside.map(|index| format!("generator {} does not", index + 1)),
        );
        Ok(())
    }

    fn deadline(&self) -> Deadline {
        Deadline::start("the comparison", self.options.time_limit)
    }
}
