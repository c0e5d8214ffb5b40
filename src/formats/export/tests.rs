use super::{Columns, ExportFormat, ExportOptions, Extra};
use crate::domain::Domain;
use crate::field::Field;

/// A rotation at the rate t, with its pressure, in an annulus.
fn spinning_up() -> Field {
    let [outer, inner] = [2.0, 1.0].map(|radius| Domain::ball(&[0.0, 0.0], radius).unwrap());
    Field::of_formula(&outer.with_obstacle(inner).unwrap(), Some((1.0, 2.0)), |p, t| {
        vec![-t * p[1], t * p[0], t * t * (p[0] * p[0] + p[1] * p[1] - 2.5) / 2.0]
    })
}

#[test]
fn each_row_is_evaluated_at_its_own_time() {
    let field = spinning_up();
    let columns = Columns::new(&field, &[Extra::Pressure]).unwrap();
    let points = [1.0, 0.0, 0.0, 0.0, 0.0, 2.0, 2.0, 0.0];
    let rows = |times: &[f64]| columns.rows(&field, &points, times, |p| field.region().contains(p));
    let expected = [
        [2.0, 1.0, 0.0, -0.0, 2.0, -3.0],
        [1.5, 0.0, 0.0, f64::NAN, f64::NAN, f64::NAN],
        [1.0, 0.0, 2.0, -2.0, 0.0, 0.75],
        [2.0, 2.0, 0.0, -0.0, 4.0, 3.0],
    ];
    let text = |numbers: Vec<f64>| format!("{numbers:?}");
    assert_eq!(text(rows(&[2.0, 1.5, 1.0, 2.0]).unwrap()), text(expected.concat()));
    assert!(rows(&[2.0, 2.5, 1.0, 2.0]).unwrap_err().to_string().contains("outside the record"));
}

#[test]
fn a_series_lists_the_files_that_single_times_give() {
    let (field, folder) = (spinning_up(), tempfile::tempdir().unwrap());
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let one =
        ExportOptions { resolution: vec![9], with: vec![Extra::Pressure], ..Default::default() };
    let series = ExportOptions { every: Some(0.25), ..one.clone() };
    field.export(folder.path().join("flow.vtk"), &series).unwrap();
    let list: serde_json::Value = serde_json::from_str(&read("flow.vtk.series")).unwrap();
    assert_eq!(list["files"].as_array().unwrap().len(), 5);
    for file in list["files"].as_array().unwrap() {
        let options = ExportOptions { at: file["time"].as_f64(), ..one.clone() };
        field.export(folder.path().join("one.vtk"), &options).unwrap();
        assert_eq!(read(file["name"].as_str().unwrap()), read("one.vtk"));
    }
    assert_ne!(read("flow_0000.vtk"), read("flow_0001.vtk"));

    for (format, at, cause) in
        [(ExportFormat::Csv, None, "--at"), (ExportFormat::Numpy, Some(1.0), "spline")]
    {
        let options = ExportOptions { format, at, ..Default::default() };
        let refusal = field.export(folder.path().join("refused"), &options).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
}
