use super::*;
use crate::domain::{Region, RegionWall, WallCondition};
use crate::experiment::given::{Content, Origin};
use crate::experiment::source::Source;

fn build(text: &str) -> Result<Domain> {
    let source = Source { path: Path::new("a.toml"), text, homes: Vec::new() };
    let table = toml::de::DeTable::parse(text).unwrap().into_inner();
    let root = toml::Spanned::new(0..0, toml::de::DeValue::Table(table));
    let given = Given { content: Content::Toml(&root), origin: Origin::File(&source) };
    Ok(super::build(given, source.path, &no_samples)?.0)
}

fn no_samples(_: crate::Coordinates) -> Result<Domain> {
    Err(Error::input("there are no samples"))
}

fn from_flags(flags: &str) -> Result<Domain> {
    #[derive(clap::Parser)]
    struct Command {
        #[command(flatten)]
        flags: DomainFlags,
    }
    let words = ["fit"].into_iter().chain(flags.split_whitespace());
    Ok(<Command as clap::Parser>::parse_from(words).flags.build(&no_samples)?.0)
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
    let expected = from_flags(&format!("--box {long},-1e3:1e41,sqrt(256)"));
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
    let flags =
        from_flags("--box 0,0:2,1 --wall 1,0=open --wall all=no-slip --wall 0,1=open").unwrap();
    assert_eq!(table.unwrap().walls(), flags.walls());
    use WallCondition::{NoSlip, Open};
    assert_eq!(conditions(&flags), [NoSlip, NoSlip, Open, NoSlip]);
}

#[test]
fn a_200_gon_is_a_circle_however_it_is_written() {
    let rows = |last: &str| {
        let row = |i: usize| format!("['cos({i}*pi/200)', 'sin({i}*pi/200)'{last}],");
        (1..400).step_by(2).map(row).collect::<String>()
    };
    for text in [
        "regular_polygon = 200".to_string(),
        format!("vertices = [{}]", rows("")),
        format!("halfspaces = [{}]", rows(", -1")),
    ] {
        let domain = build(&text).unwrap();
        let region = Region::new(&domain, None).unwrap();
        assert_eq!(region.walls().len(), 1);
        assert!(region.wall_moved() < 1.3e-4, "{}", region.wall_moved());
        let message = domain.check_wall_count().unwrap_err().to_string();
        assert!(message.contains("would need degree 199"), "{message}");
    }
}

#[test]
fn flags_and_records_say_what_the_table_does() {
    let table = build(
        "outline = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 1], [0, 1]]\n\
         [[obstacles]]\nball = { center = [1, 0.5], radius = '1/5' }\nname = 'rotor'\n\
         rotation = { center = [1, 0.5], rate = 2 }\n\
         [[obstacles]]\nbox = { min = [2.8, 0.8], max = [3.6, 1.1] }\ncondition = 'slip'\n\
         [[obstacles]]\nball = { center = [2.7, 1.6], radius = 0.2 }\n\
         [[walls]]\nall = true\ncondition = 'no-slip'\n[[walls]]\nnear = [0, 0.5]\ncondition = 'open'\n\
         [[walls]]\nnormal = [0, -1]\ncondition = 'no-slip'\nvelocity = [3, 0]",
    );
    let flags = from_flags(
        "--outline 0,0:4,0:4,2:2,2:2,1:0,1 --obstacle ball=1,0.5:1/5;name=rotor;rotation=1,0.5:2 \
         --obstacle box=2.8,0.8:3.6,1.1;condition=slip --obstacle ball=2.7,1.6:0.2 \
         --wall all=no-slip --wall near:0,0.5=open --wall 0,-1=no-slip;velocity=3,0",
    );
    let record = table.unwrap().to_record();
    assert_eq!(record, flags.unwrap().to_record());
    let saved = serde_json::from_str(&serde_json::to_string(&record).unwrap()).unwrap();
    let region = Region::new(&Domain::from_record(&saved).unwrap(), None).unwrap();
    assert_eq!(region.obstacle_names(), ["rotor", "obstacle 2", "obstacle 3"]);
    for (at, condition, speed) in [
        ([0.0, 0.5], WallCondition::Open, 0.0),
        ([3.0, 0.0], WallCondition::NoSlip, 3.0),
        ([1.0, 0.7], WallCondition::NoSlip, -0.4),
        ([3.0, 0.8], WallCondition::Slip, 0.0),
        ([2.7, 1.8], WallCondition::NoSlip, 0.0),
    ] {
        let is_there = |wall: &&RegionWall| {
            region.nearest_among(&at, |other| std::ptr::eq(other, *wall)).unwrap().distance.abs()
                < 1e-12
        };
        let wall = region.walls().iter().find(is_there).unwrap();
        assert_eq!(wall.condition, condition, "{at:?}");
        assert!((wall.motion.at(&at)[0] - speed).abs() < 1e-15, "{at:?}");
    }
}

#[test]
fn parameters_may_be_listed_in_order_and_spelt_the_british_way() {
    let disc = from_flags("--ball 1,0:2").unwrap().to_record();
    for text in ["ball = [[1, 0], 2]", "ball = { centre = [1, 0], radius = 2 }"] {
        assert_eq!(build(text).unwrap().to_record(), disc);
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
        ("ball = { center = [0, 0], radius = -1 }", "a.toml:1:8", "radius"),
        ("outline = [[0, 0], [2, 2], [2, 0], [0, 2]]", "a.toml:1:11", "crosses itself at [1, 1]"),
        ("regular_polygon = 4\ncondition = 'open'", "a.toml:2:13", "belongs under"),
        ("regular_polygon = 4\n[[obstacles]]\nname = 'a'", "a.toml:2:1", "exactly one"),
        (
            "regular_polygon = 4\n[[walls]]\nnear = [1, 1]\ncondition = 'open'",
            "a.toml:3:8",
            "as near",
        ),
        ("regular_polygon = 4\n[[walls]]\nall = true\nvelocity = [1, 0]", "a.toml", "along itself"),
        (
            "regular_polygon = 4\n[[walls]]\nall = true\nvelocity = [1, 0]\ncondition = 'slip'",
            "a.toml:5",
            "no-slip",
        ),
    ] {
        let message = build(text).unwrap_err().to_string();
        assert!(message.starts_with(place) && message.contains(cause), "{message}");
    }
}
