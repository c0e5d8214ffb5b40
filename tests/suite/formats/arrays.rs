//! NumPy's `.npy`.

use super::{inspect, numbers, remarks};
use crate::common::{Sandbox, assert_mentions};

fn array(
    description: &str,
    order: &str,
    shape: &str,
    body: impl IntoIterator<Item = u8>,
) -> Vec<u8> {
    let header =
        format!("{{'descr': {description}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let length = u16::try_from(header.len()).unwrap().to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes()]
        .concat()
        .into_iter()
        .chain(body)
        .collect()
}

#[test]
fn every_type_and_order_gives_the_same_rows() {
    const ROWS: i32 = 9000;
    let entry = |row: i32, column: i32| -row * 2 + column;
    let by_row = || (0..ROWS).flat_map(|row| (0..4).map(move |column| entry(row, column)));
    let by_column = || (0..4).flat_map(|column| (0..ROWS).map(move |row| entry(row, column)));
    let doubles = |entries: &mut dyn Iterator<Item = i32>| {
        entries.flat_map(|x| f64::from(x).to_le_bytes()).collect::<Vec<_>>()
    };
    let fields = "[('x', '<f8'), ('y', '<f8'), ('u', '<f8'), ('v', '<f8')]";
    for bytes in [
        array("'<f8'", "False", "(9000, 4)", doubles(&mut by_row())),
        array("'<f8'", "True", "(9000, 4)", doubles(&mut by_column())),
        array("'<f8'", "False", "(4, 9000)", doubles(&mut by_column())),
        array(fields, "False", "(9000,)", doubles(&mut by_row())),
        array("'>f4'", "False", "(90, 100, 4)", by_row().flat_map(|x| (x as f32).to_be_bytes())),
        array("'<i2'", "False", "(9000, 4)", by_row().flat_map(|x| (x as i16).to_le_bytes())),
    ] {
        let found = inspect(&bytes, &[]);
        assert_eq!(found["valid"], ROWS);
        assert_eq!(numbers(&found["first"]), [0.0, 1.0, 2.0, 3.0]);
        assert_eq!(numbers(&found["min"]), [-17998.0, -17997.0]);
        assert_mentions(&remarks(&bytes[..bytes.len() - 1], &[], 2), &["truncated"]);
    }
    assert_mentions(&remarks(array("'|O'", "False", "(1,)", [0; 8]), &[], 2), &["`|O`"]);
}

#[test]
fn single_precision_may_round_a_sample_past_its_wall() {
    let rows = [[0.1, 0.05, 0.0, 1.0], [0.05, 0.02, 1.0, 0.0], [0.100_01, 0.05, 0.0, 1.0f32]];
    let bytes =
        array("'<f4'", "False", "(3, 4)", rows.concat().into_iter().flat_map(f32::to_le_bytes));
    let flags = ["fit", "a.npy", "--box", "0,0:0.1,0.1", "--degree", "2", "--no-report"];
    let summary = Sandbox::new().write("a.npy", bytes).json(&flags);
    assert_eq!(
        (summary["samples_used"].as_u64(), summary["samples_dropped"].as_u64()),
        (Some(2), Some(1))
    );
}
