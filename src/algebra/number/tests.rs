use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

fn number(text: &str) -> Real {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn identities_hold_exactly() {
    for (left, right) in [
        ("0.1 + 0.2", "3/10"),
        ("-1.5e-3", "-3/2000"),
        ("-2^2 + 2^-1", "-3.5"),
        ("1 - 2 - 3/4/5", "-1.15"),
        ("cos(pi/5)", "(1 + sqrt(5))/4"),
        ("sin(-pi/3)", "-sqrt(3/4)"),
        ("tan(pi/8)", "sqrt(2) - 1"),
        ("sqrt(2)*sqrt(21)", "sqrt(42)"),
        ("sin(2*pi/5)", "sqrt(10 + 2*sqrt(5))/4"),
        ("2*cos(pi/16)", "sqrt(2 + sqrt(2 + sqrt(2)))"),
        ("cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)", "1/2"),
        ("cos(0*pi) + sin(pi - pi/2) + sqrt(0)", "2"),
    ] {
        assert_eq!(number(left), number(right), "{left}");
    }
}

#[test]
fn cosines_and_roots_agree_with_floating_point_and_read_back() {
    let cosines = (1..=36).flat_map(|n| [1, 5, -7].map(|k| format!("cos({k}*pi/{n})")));
    for text in cosines.chain((1..=24).map(|n| format!("1/3 - sqrt({n})"))) {
        let exact = number(&text);
        let estimate = Expression::parse(&text).unwrap().estimate();
        assert!((exact.to_f64() - estimate).abs() < 1e-14, "{text}");
        assert_eq!(number(&exact.to_string()), exact, "{text}");
    }
}

#[test]
fn random_elements_obey_the_field_axioms() {
    let mut rng = StdRng::seed_from_u64(1);
    for n in [5, 7, 16, 20, 35, 105] {
        let field = NumberField::containing_cosine(n).unwrap();
        let [a, b, c] = [(); 3].map(|()| {
            let coordinates = (0..field.degree()).map(|_| rng.random_range(1..9).into());
            Real::from_coordinates(&field, coordinates.collect()) / Real::from(-3)
        });
        assert_eq!((&a + &b) * &c, &a * &c + &b * &c);
        assert_eq!(&a / &b * &b, a);
    }
}

#[test]
fn cancellation_costs_no_accuracy() {
    let tiny = number("(sqrt(2) - 1)^700");
    assert!((tiny.to_f64() / (2f64.sqrt() - 1.0).powi(700) - 1.0).abs() < 1e-12);
    assert!(Real::zero() < tiny && tiny < number("1e-260"));
}

#[test]
fn refusals_name_their_cause() {
    let deep = format!("{}1{}", "(".repeat(40), ")".repeat(40));
    for (text, cause) in [
        ("1e999999999", "digits"),
        ("9^999999999", "digits"),
        (&"7".repeat(1001), "digits"),
        (&deep, "nesting"),
        ("cos(pi/1000003)", "number field"),
        ("sqrt(1000003)", "number field"),
        ("sqrt(13) + sqrt(17)", "number field"),
        ("sqrt(sqrt(2))", "nested"),
        ("sqrt(-1)", "negative"),
        ("1/(2 - 2)", "zero"),
        ("tan(pi/2)", "zero"),
        ("cos(1)", "multiple of pi"),
        ("2*pi", "angle"),
        ("2 x", "\"x\" is unexpected"),
        ("(1 +", "ends too soon"),
    ] {
        let message = text.parse::<Real>().unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn no_string_of_tokens_panics() {
    let tokens =
        ["1", "0", ".", "e", "-", "+", "*", "/", "^", "(", ")", "pi", "sqrt(", "cos(", "é", "7"];
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..20_000 {
        let length = rng.random_range(0..9);
        let text: String = (0..length).map(|_| tokens[rng.random_range(0..tokens.len())]).collect();
        if let Ok(value) = text.parse::<Real>() {
            assert_eq!(&value - &value, Real::zero());
        }
    }
}
