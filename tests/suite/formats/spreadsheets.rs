//! One table, saved in many ways.

use super::{inspect, numbers};

const PLAIN: &str = "x,y,u,v\n0.5,1234.5,-0.25,4\n1.5,2,3,0.125\n2.5,3,1,1\n";

#[track_caller]
fn assert_same(content: impl AsRef<[u8]>) {
    let found = inspect(&content, &[]);
    let read = [&found["first"], &found["min"], &found["max"]].map(numbers).concat();
    let text = String::from_utf8_lossy(content.as_ref());
    assert_eq!(read, [0.5, 1234.5, -0.25, 4.0, 0.5, 2.0, 2.5, 1234.5], "{text}");
    assert_eq!((found["rows"].as_u64(), found["valid"].as_u64()), (Some(3), Some(3)), "{text}");
}

#[test]
fn separators_marks_and_line_ends() {
    for separator in [";", "\t", " ", "   ", " | "] {
        let text = PLAIN.replace(',', separator);
        assert_same(&text);
        assert_same(text.replace('.', ","));
        assert_same(text.replace('.', ",").split_once('\n').unwrap().1);
    }
    assert_same(PLAIN.replace(',', ", "));
    assert_same(PLAIN.replace('\n', "\r"));
    assert_same(PLAIN.replace('\n', ",\r\n"));
    assert_same(PLAIN.replace("1234.5", "\"1,234.5\"").replace('-', "−"));
    assert_same(PLAIN.replace(',', ";").replace('.', ",").replace("1234", "1.234"));
    assert_same(PLAIN.replace("1234.5", "1.2345D+03"));
    assert_same("x,y,u,v\n\"0,5\",\"1234,5\",\"-0,25\",4\n\"1,5\",2,3,0\n\"2,5\",3,1,1\n");
}

#[test]
fn encodings() {
    let text = PLAIN.replace("x,y", "x [µm],y [µm]").replace(',', "\t");
    let wide: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), wide, code_page] {
        assert_same(&bytes);
        assert_eq!(inspect(&bytes, &[])["position_unit"], "µm");
    }
}

#[test]
fn whatever_surrounds_the_rows() {
    assert_same(format!(
        "sep=,\nTank 3, run 12\nFrames,200,,\nDate,2024,5,17\n\n{PLAIN},,,\n\n# end\n"
    ));
    assert_same(
        PLAIN.replace("\n1.5", "\n\n  \n% remark\nx,y,u,v\n1.5") + "Total,4.5,1239.5,3.75\n",
    );
    assert_same(
        PLAIN.replace("x,y,u,v", "position,,velocity,\n\"X\",\"Y\",\"U\",\"V\"\nmm,mm,mm/s,mm/s"),
    );
    assert_same(PLAIN.replace(',', " ").replace("x y u v", "# columns: x y u v\n# taken in May"));
    assert_same(
        "id,V (m/s),note,Y_m,U (m/s),X_m\nP1,4,\"near, \"\"the\"\"\nwall\",1234.5,-0.25,0.5\n\
         P2,0,5\" pipe,2,3,1.5\nP3,1,2\" pipe,3,1,2.5\n",
    );
}
