//! A checksum of what a JSON text means, which spacing, the order of keys and the spelling of
//! numbers leave alone. Saved models depend on it: see `docs/model-file.md`.

use crc32fast::Hasher;
use serde_json::Value;

pub(super) fn checksum(value: &Value) -> String {
    let mut hasher = Hasher::new();
    feed(&mut hasher, value);
    format!("{:08x}", hasher.finalize())
}

fn feed(hasher: &mut Hasher, value: &Value) {
    match value {
        Value::Null => begin(hasher, b'n', 0),
        Value::Bool(truth) => begin(hasher, b'b', u64::from(*truth)),
        // Adding zero turns −0 into 0.
        Value::Number(x) => begin(hasher, b'f', x.as_f64().map_or(0, |x| (x + 0.0).to_bits())),
        Value::String(text) => feed_text(hasher, text),
        Value::Array(items) => {
            begin(hasher, b'a', items.len() as u64);
            items.iter().for_each(|item| feed(hasher, item));
        }
        Value::Object(map) => {
            begin(hasher, b'o', map.len() as u64);
            let mut entries = Vec::from_iter(map);
            entries.sort_by_key(|(key, _)| *key);
            for (key, item) in entries {
                feed_text(hasher, key);
                feed(hasher, item);
            }
        }
    }
}

fn feed_text(hasher: &mut Hasher, text: &str) {
    begin(hasher, b's', text.len() as u64);
    hasher.update(text.as_bytes());
}

fn begin(hasher: &mut Hasher, kind: u8, number: u64) {
    hasher.update(&[kind]);
    hasher.update(&number.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_meaning_counts_and_the_spelling_does_not() {
        let sum = |text: &str| checksum(&serde_json::from_str(text).unwrap());
        let first = sum(r#"{"a":[1.0,-0.0],"b":"x"}"#);
        assert_eq!(first, sum(r#"{ "b": "x", "a": [1, 0e0] }"#));
        for other in
            [r#"{"a":[0,1],"b":"x"}"#, r#"{"a":[[1],0],"b":"x"}"#, r#"{"a":[1,0],"c":"x"}"#]
        {
            assert_ne!(first, sum(other));
        }
    }
}
