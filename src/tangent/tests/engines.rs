//! The two engines against each other, with the real Singular.

use super::*;
use crate::tangent::generating_set::GeneratingSet;
use crate::tangent::{Arrangement, Generator, Hypersurfaces, cross_check};

#[track_caller]
fn assert_agreement(domain: &Domain, plain: bool) {
    let report =
        cross_check(&Arrangement::of(domain).unwrap(), &options(Engine::Singular), plain, None)
            .unwrap();
    let failed: Vec<_> = report.findings.iter().filter_map(|f| f.detail.as_ref()).collect();
    assert!(failed.is_empty(), "{failed:?} on {:?}", domain.walls());
    assert_eq!(report.findings.len(), 10);
}

#[test]
fn engines_agree_modulo_a_prime_on_random_arrangements() {
    random_domains(1, 32).for_each(|domain| assert_agreement(&domain, false));
}

#[test]
fn engines_agree_over_the_rationals_on_random_arrangements() {
    let small = random_domains(2, 24).filter(|domain| domain.walls().len() <= 5);
    small.for_each(|domain| assert_agreement(&domain, true));
}

#[test]
fn engines_agree_on_fixed_arrangements_by_both_algorithms() {
    let octahedron = Domain::from_halfspaces(&octahedron_rows());
    let domains =
        [Domain::regular_polygon(5), Domain::regular_polygon(3), Domain::unbounded(2), octahedron];
    for domain in domains.map(Result::unwrap) {
        assert_agreement(&domain, false);
        assert_agreement(&domain, true);
    }
}

#[test]
fn an_unlucky_prime_is_noticed_and_passed_over() {
    // Modulo 10007, two walls of the first are parallel, and one of the second has no normal.
    let skew = [[10008.0, 1.0, -9000.0], [-1.0, -1.0, -1.0], [0.0, 1.0, -1.0], [1.0, -2.0, -2.0]];
    let small = [[10007.0, 0.0, -1.0], [0.0, -1.0, -1.0], [-1.0, 1.0, -1.0]];
    // Modulo 10007 this is the octahedron, whose generators are not closed forms.
    let mut bent = octahedron_rows();
    bent[0] = [20015.0, 10008.0, 10008.0, -10008.0];
    let domains = [
        Domain::from_halfspaces(&skew),
        Domain::from_halfspaces(&small),
        Domain::from_halfspaces(&bent),
    ];
    for domain in domains.map(Result::unwrap) {
        let degrees =
            |found: &GeneratingSet| Vec::from_iter(found.generators.iter().map(Generator::degree));
        let walls = Hypersurfaces::of(&domain).unwrap();
        let lucky = GeneratingSet::modular(&walls, &options(Engine::Buchberger)).unwrap();
        assert!(lucky.unlucky_primes.is_empty());
        for engine in [Engine::Singular, Engine::Buchberger] {
            let options = EngineOptions { first_prime: Some(10007), ..options(engine) };
            let found = GeneratingSet::modular(&walls, &options).unwrap();
            assert_eq!(found.unlucky_primes, [10007]);
            assert_eq!(degrees(&found), degrees(&lucky));
        }
    }
}

#[test]
fn tiny_primes_never_give_wrong_dimensions() {
    for (domain, prime) in random_domains(3, 48).zip([2, 3, 5].into_iter().cycle()) {
        let options = EngineOptions { first_prime: Some(prime), ..options(Engine::Buchberger) };
        let found = TangentModule::compute(&domain, &options).unwrap();
        assert_eq!(found.series(), module(&domain).series(), "{prime} on {:?}", domain.walls());
    }
}
