//! The records that open a Tecplot file, which TSI, DaVis and Dantec write too.

use super::Asides;
use super::cells;
use super::dialect::Declared;
use crate::{Error, Result};

const RECORDS: [&str; 8] =
    ["ZONE", "TITLE", "VARIABLES", "FILETYPE", "DATASETAUXDATA", "VARAUXDATA", "AUXDATA", "TEXT"];

#[derive(PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Equals,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (index, part) in text.split('"').enumerate() {
        if index % 2 == 1 {
            tokens.push(Token::Quoted(part));
            continue;
        }
        for (index, side) in part.split('=').enumerate() {
            tokens.extend((index > 0).then_some(Token::Equals));
            let words = side.split(|c: char| c == ',' || c.is_whitespace());
            tokens.extend(words.filter(|word| !word.is_empty()).map(Token::Word));
        }
    }
    tokens
}

fn is_keyword(token: &Token, keywords: &[&str]) -> bool {
    matches!(token, Token::Word(word) if keywords.iter().any(|k| word.eq_ignore_ascii_case(k)))
}

fn setting<'a>(tokens: &[Token<'a>], keys: &[&str]) -> Option<&'a str> {
    tokens.windows(3).find_map(|window| match window {
        [key, Token::Equals, Token::Word(value)] if is_keyword(key, keys) => Some(*value),
        _ => None,
    })
}

fn count(tokens: &[Token], keys: &[&str]) -> Option<usize> {
    setting(tokens, keys)?.parse().ok()
}

/// The points of an ordered zone.
fn grid_size(tokens: &[Token]) -> Option<usize> {
    ["I", "J", "K"].iter().filter_map(|key| count(tokens, &[key])).reduce(usize::saturating_mul)
}

fn check_packing(tokens: &[Token]) -> Result<()> {
    match setting(tokens, &["F", "DATAPACKING"]) {
        Some(packing) if packing.to_ascii_uppercase().ends_with("BLOCK") => Err(Error::input(
            "this Tecplot zone is packed in blocks, variable by variable; save it with \
             DATAPACKING=POINT",
        )),
        _ => Ok(()),
    }
}

/// Whether these lines, which come before any row, are Tecplot's.
pub(super) fn opens(lines: &[&str]) -> bool {
    let records = lines.iter().filter_map(|line| cells::row_text(line));
    records.map(tokens).any(|tokens| {
        let lists =
            |pair: &[Token]| is_keyword(&pair[0], &["VARIABLES"]) && pair[1] == Token::Equals;
        tokens.windows(2).any(lists)
            || tokens.first().is_some_and(|first| is_keyword(first, &["ZONE"]))
                && count(&tokens, &["I", "N", "NODES"]).is_some()
    })
}

pub(super) fn declare(lines: &[&str]) -> Result<Declared> {
    let records = lines.iter().filter(|line| cells::comment(line).is_none());
    let text = records.copied().collect::<Vec<_>>().join(" ");
    let tokens = tokens(&text);
    check_packing(&tokens)?;
    let list = tokens.iter().skip_while(|token| !is_keyword(token, &["VARIABLES"])).skip(2);
    let names = list.map_while(|token| match token {
        Token::Quoted(name) | Token::Word(name) if !is_keyword(token, &RECORDS) => {
            Some(name.trim().to_string())
        }
        _ => None,
    });
    let nodes = count(&tokens, &["N", "NODES"]);
    Ok(Declared {
        names: names.collect(),
        rows: nodes.or_else(|| grid_size(&tokens)),
        cells_follow: nodes.is_some(),
        skip: lines.len(),
        ..Declared::default()
    })
}

pub(super) fn is_record(line: &str) -> bool {
    let tokens = tokens(line);
    tokens.contains(&Token::Equals) || tokens.first().is_some_and(|t| is_keyword(t, &RECORDS))
}

/// Takes account of a record between or after the rows.
pub(super) fn note_later_record(line: &str, asides: &mut Asides) -> Result<()> {
    let tokens = tokens(line);
    check_packing(&tokens)?;
    if count(&tokens, &["N", "NODES"]).is_some() {
        return Err(Error::input("only the first zone may be of finite elements"));
    }
    asides.zones += usize::from(tokens.first().is_some_and(|first| is_keyword(first, &["ZONE"])));
    asides.promised = asides.promised.saturating_add(grid_size(&tokens).unwrap_or(0));
    Ok(())
}

/// After a zone's nodes come its cells, as lists of node numbers.
pub(super) fn check_cell(line: &str) -> Result<()> {
    if line.bytes().all(|byte| byte.is_ascii_digit() || b" \t,".contains(&byte)) {
        return Ok(());
    }
    Err(Error::input("expected the node numbers of a cell, since the zone's nodes have ended"))
}
