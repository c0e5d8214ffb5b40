//! The parser reads what we print, and survives anything.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::{parse, script};
use crate::algebra::notation::Notation;
use crate::algebra::tests::{number_fields, random_form};
use crate::algebra::{Field, Polynomial, PrimeField};

fn reads_back<F: Field>(field: &F, variables: usize, degree: usize, seed: u64) {
    let rng = &mut StdRng::seed_from_u64(seed);
    let monic = Polynomial::term(crate::algebra::Monomial::power(0, degree), field.integer(1));
    let vector = vec![random_form(field, variables, degree, rng), Polynomial::zero(), monic];
    let names = script::variable_names(variables);
    let entries: Vec<_> =
        vector.iter().map(|p| Notation::Singular.polynomial(field, p, &names)).collect();
    let output = format!("lines 1\n{}\nend\n", entries.join(","));
    assert_eq!(parse::vectors(field, variables, 3, &output).unwrap(), [vector]);
}

fn survives(line: &str) {
    for output in [line.to_string(), format!("lines 1\n{line}\nend\n")] {
        let _ = parse::resolution(&output);
        let modular = parse::vectors(&PrimeField::new(7).unwrap(), 3, 1, &output);
        let exact = parse::vectors(&number_fields()[1], 3, 1, &output);
        for error in [modular.err(), exact.err()].into_iter().flatten() {
            assert!(!error.to_string().contains(char::is_control));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_we_print_is_read_back(variables in 2..5usize, degree in 0..4usize, seed: u64) {
        reads_back(&number_fields()[seed as usize % 3], variables, degree, seed);
        reads_back(&PrimeField::new(32003).unwrap(), variables, degree, seed);
    }

    #[test]
    fn arbitrary_bytes_never_panic(bytes: Vec<u8>) {
        survives(&String::from_utf8_lossy(&bytes));
    }

    #[test]
    fn nearly_valid_text_never_panics(
        line in r"(x[0-3]|x99|\^(0|2|200|999)|\*|\+|-|\(|\)|a|/|0|7|1|99999999999999999999|,){0,12}"
    ) {
        survives(&line);
    }
}

#[test]
fn malformed_answers_are_refused() {
    let read =
        |line: &str| parse::vectors(&number_fields()[1], 3, 1, &format!("lines 1\n{line}\nend\n"));
    assert!(read("x1^2+(1/2*a-1/3)*x1*x0-7*x2^2").is_ok());
    for line in
        ["x1^2+x2", "x3", "2*x1", "x1+1/0*x2", "x1+(a^2)*x2", "x1^200*x1^200", "x1,x2", "0", "x1+"]
    {
        assert!(read(line).is_err(), "{line}");
    }
}
