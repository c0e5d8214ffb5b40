//! Files that must not be guessed at.

use super::{inspect, numbers, remarks};
use crate::common::{Sandbox, assert_mentions};

#[test]
fn a_malformed_row_is_named_even_if_it_is_the_first() {
    let rows = "1,2,3,4\n5,6,7,8\n9,1,2,3\n";
    for (row, cause) in
        [("1,2,x3,4", "`x3` in column 3"), ("1,2,3", "3 columns"), ("1,2,3,4,5", "5 columns")]
    {
        assert_mentions(
            &remarks(format!("x,y,u,v\n{row}\n{rows}"), &[], 2),
            &["data: line 2", cause],
        );
        assert_mentions(&remarks(format!("x,y,u,v\n{rows}\n{row}\n"), &[], 2), &["line 6", cause]);
        assert_mentions(&remarks(format!("{row}\n{rows}"), &[], 2), &["line 1", cause]);
    }
    assert_mentions(&remarks("x,y,u,v\n0,5,0,25,1,5,2,5\n", &[], 2), &["line 2", "decimal commas"]);
    assert_mentions(&remarks("x,y,u,v,sigma\n1,2,3,4,0\n", &[], 2), &["line 2", "sigma"]);
}

#[test]
fn the_line_shown_for_ambiguous_columns_settles_them() {
    for (text, first) in [
        ("x,y,u,v,Vx,Vy\n1,2,3,4,5,6\n", &[1.0, 2.0, 3.0, 4.0][..]),
        ("% x  y  u @ t=0  v @ t=0  u @ t=1  v @ t=1\n1 2 3 4 5 6\n", &[1.0, 2.0, 3.0, 4.0]),
        ("x,y,u_mean,v_mean,u2,v2\n1,2,3,4,5,6\n", &[1.0, 2.0, 3.0, 4.0]),
        (
            &(1..4).map(|t| format!("7 0.5 1.5 2.5 3 4 5 0 0 0 {t}\n")).collect::<String>(),
            &[0.5, 1.5, 2.5, 3.0, 4.0, 5.0],
        ),
    ] {
        let message = remarks(text, &[], 2);
        assert_mentions(&message, &["columns = { x = "]);
        let flag = message.split("--columns ").nth(1).unwrap().trim();
        assert_eq!(numbers(&inspect(text, &["--columns", flag])["first"]), first, "{text}");
    }
}

#[test]
fn no_line_is_shown_that_would_be_a_guess() {
    for text in ["north,east,a,b\n1,2,3,4\n", "x,y,mass,size\n1,2,3,4\n", "1 0.5 0.25 3.5 4.5\n"] {
        let message = remarks(text, &[], 2);
        assert!(message.contains("x = …") && !message.contains("--columns x"), "{message}");
    }
}

#[test]
fn columns_need_to_say_only_what_is_missing() {
    let text = "X mm,y,a,b,v,good\n1,2,3,4,5,0\n6,7,8,9,10,1\n";
    let found = inspect(text, &["--columns", "u=4,valid=good"]);
    assert_eq!(numbers(&found["first"]), [6.0, 7.0, 9.0, 10.0]);
    assert_eq!(inspect("1 2 3 4 0.5\n", &["--columns", "sigma=5"])["columns"]["v"], 4);
    for (columns, cause) in [
        ("u=7", "from 1 to 6"),
        ("u=god", "did you mean \"good\""),
        ("u=3,v=a", "is u already"),
        ("sgima=3", "did you mean `sigma`"),
        ("x=y,y=1,u=3", "renames an axis"),
    ] {
        assert_mentions(&remarks(text, &["--columns", columns], 2), &[cause]);
    }
}

#[test]
fn a_comma_that_could_be_either_mark_is_asked_about() {
    let text = "x\ty\tu\tv\n1,250\t2\t3\t4\n";
    assert_mentions(&remarks(text, &[], 2), &["line 2", "1,250", "decimal"]);
    for (mark, x) in [("comma", 1.25), ("point", 1250.0)] {
        assert_eq!(inspect(text, &["--decimal", mark])["first"][0], x);
    }
    assert_mentions(&remarks("x;y;u;v\n0.5;0.5;0.5;0,5\n", &[], 2), &["`0,5`", "decimal points"]);
}

#[test]
fn a_first_row_that_may_number_the_columns_is_pointed_out() {
    assert_mentions(&remarks("0,1,2,3\n0.1,0.2,0.3,0.4\n", &[], 0), &["numbers the columns"]);
}

#[test]
fn what_is_no_table_is_called_what_it_is() {
    assert_mentions(&remarks("", &[], 2), &["empty"]);
    assert_mentions(&remarks("x,y,u,v\n", &[], 2), &["no rows"]);
    assert_mentions(&remarks(b"PK\x03\x04\x14\0\0\0", &[], 2), &["truncated"]);
    assert_mentions(&Sandbox::new().stderr(&["inspect", "."], 2), &["folder"]);
}
