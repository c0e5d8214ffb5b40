use super::*;

fn build(text: &str) -> Result<Domain> {
    toml::from_str::<DomainTable>(text).unwrap().build(text, Path::new("a.toml"), None)
}

fn conditions(domain: &Domain) -> Vec<WallCondition> {
    domain.walls().iter().map(|wall| wall.condition).collect()
}

#[test]
fn numbers_are_exact_as_written() {
    let long = "0.1000000000000000000000001";
    let text = format!(
        "box = {{ min = [{long}, -1_000], max = [100000000000000000000000000000000000000000, 0x10] }}"
    );
    let expected = from_flags(Some(&format!("{long},-1e3:1e41,sqrt(256)")), None, None, &[]);
    assert_eq!(build(&text).unwrap().walls(), expected.unwrap().walls());
    let triangle = build("vertices = [[-1, 0], ['1/2', \"sqrt(3)/2\"], [0.5, '-sin(pi/3)']]");
    assert_eq!(triangle.unwrap().walls(), build("regular_polygon = 3").unwrap().walls());
}

#[test]
fn later_walls_win_in_the_table_and_in_flags() {
    let table = build(
        "[box]\nmin = [0, 0]\nmax = [2, 1]\n[[walls]]\nnormal = [1, 0]\ncondition = 'open'\n\
         [[walls]]\nall = true\ncondition = 'no-slip'\n[[walls]]\nnormal = [0, 3]\ncondition = 'open'",
    );
    let walls = ["1,0=open", "all=no-slip", "0,1=open"].map(String::from);
    let flags = from_flags(Some("0,0:2,1"), None, None, &walls).unwrap();
    assert_eq!(table.unwrap().walls(), flags.walls());
    use WallCondition::{NoSlip, Open};
    assert_eq!(conditions(&flags), [NoSlip, NoSlip, Open, NoSlip]);
}

#[test]
fn a_200_gon_is_told_its_degree_however_it_is_written() {
    let rows = |last: &str| {
        let row = |i: usize| format!("['cos({i}*pi/200)', 'sin({i}*pi/200)'{last}],");
        (1..400).step_by(2).map(row).collect::<String>()
    };
    for text in [
        "regular_polygon = 200".to_string(),
        format!("vertices = [{}]", rows("")),
        format!("halfspaces = [{}]", rows(", -1")),
    ] {
        let message = build(&text).unwrap_err().to_string();
        assert!(message.contains("would need degree 199"), "{message}");
    }
}

#[test]
fn errors_point_at_their_place() {
    for (text, place, cause) in [
        ("vertices = [[0, 0],\n [1, '1/0']]", "a.toml:2:6", "zero"),
        ("vertices = [[0, 0],\n [1]]", "a.toml:2:2", "mismatched"),
        ("vertices = [[nan], [true]]", "a.toml:1:14", "not a number"),
        ("vertices = [[2001-01-01], [0]]", "a.toml:1:14", "date"),
        ("vertices = [[1e9999], [0]]", "a.toml:1:14", "digits"),
        ("vertices = []", "a.toml:1:12", "empty"),
        ("halfspaces = []", "a.toml:1:14", "dimension"),
        ("regular_polygon = 5\nfile = 'a'", "a.toml:2:8", "exactly one"),
        ("regular_polygon = 5\ntolerance = -1", "a.toml:2:13", "tolerance"),
        ("regular_polygon = 5\nwalls = [{ condition = 'open' }]", "a.toml:2:24", "all = true"),
        ("", "a.toml", "exactly one"),
    ] {
        let message = build(text).unwrap_err().to_string();
        assert!(message.starts_with(place) && message.contains(cause), "{message}");
    }
}
