//! An XML document as a tree.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};

use super::decoders::damaged;
use crate::Result;

#[derive(Default)]
pub(super) struct Element {
    pub(super) name: String,
    attributes: BTreeMap<String, String>,
    pub(super) text: String,
    pub(super) children: Vec<Element>,
}

impl Element {
    fn new(tag: &BytesStart) -> Self {
        let attributes = tag.attributes().flatten().map(|a| (a.key.0.into(), a.value.into_owned()));
        Self { name: tag.name().0.into(), attributes: attributes.collect(), ..Self::default() }
    }

    /// The root of this name, with whatever is still open at the end of the text.
    pub(super) fn parse(text: &str, name: &str) -> Result<Self> {
        const DEEPEST: usize = 32;
        let (mut reader, mut open) = (quick_xml::Reader::from_str(text), vec![Self::default()]);
        let close = |open: &mut Vec<Self>| {
            let closed = open.pop();
            open.last_mut().into_iter().zip(closed).for_each(|(to, child)| to.children.push(child));
        };
        loop {
            let event = reader.read_event().map_err(damaged)?;
            let depth = open.len();
            let innermost = open.last_mut().filter(|_| depth < DEEPEST);
            let innermost = innermost.ok_or_else(|| damaged("its elements nest wrongly"))?;
            match event {
                Event::Start(tag) => open.push(Self::new(&tag)),
                Event::Empty(tag) => innermost.children.push(Self::new(&tag)),
                Event::Text(text) => innermost.text += &text,
                Event::End(_) => close(&mut open),
                Event::Eof => break,
                _ => {}
            }
        }
        (1..open.len()).for_each(|_| close(&mut open));
        let root = open.remove(0).children.into_iter().find(|root| root.name == name);
        root.ok_or_else(|| damaged(format_args!("it has no {name} element")))
    }

    pub(super) fn get(&self, key: &str) -> &str {
        self.attributes.get(key).map_or("", |value| value.trim())
    }

    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }
}
