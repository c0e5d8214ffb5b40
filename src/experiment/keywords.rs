//! Python's keywords, as one JSON object, read like the tables of an experiment file. For the
//! binding alone: not part of the library's interface.

use std::fmt::Display;

use serde_json::Map;
use toml::de::DeValue;

use super::given::{Content, Given, Origin};
use super::table::{Table, keys_of};
use super::{arrangement_table, domain_table, options};
use crate::domain::{Coordinates, Domain};
use crate::method::{FitOptions, Fluid};
use crate::tangent::Arrangement;
use crate::{Error, Result};

/// From the keys of `[fit]` and `[fluid]` together.
pub fn fit_options(json: &str) -> Result<FitOptions> {
    as_table(json, |whole| {
        let fluid_keys = keys_of::<Fluid>();
        let keys = [options::fit_keys(), fluid_keys.clone()].concat();
        let mut table = Table::new(whole, &keys, "keywords")?;
        let fluid = table.split_off(&fluid_keys);
        let fluid = match (fluid.get("viscosity"), fluid.entries.first()) {
            (_, None) => None,
            (None, Some((_, other))) => return Err(other.fault("give a viscosity too")),
            _ => Some(fluid.deserialize()?),
        };
        Ok(FitOptions { fluid, ..options::fit_options(table)? })
    })
}

/// From the keys of `[domain]`. Without a shape among them, they modify `base`.
pub fn domain(json: &str, base: Option<&Domain>) -> Result<Domain> {
    let base = |_| base.cloned().ok_or_else(|| Error::input("there is no shape"));
    as_table(json, |whole| domain_table::unchecked(whole, &base))
}

/// From the keys of `[arrangement]`.
pub fn arrangement(json: &str) -> Result<Arrangement> {
    as_table(json, arrangement_table::build)
}

/// From those keys of `[domain]` that say what the coordinates mean.
pub fn coordinates(json: &str) -> Result<Coordinates> {
    as_table(json, |whole| {
        domain_table::coordinates(&Table::new(whole, &domain_table::keys(), "keywords")?)
    })
}

/// By way of TOML's text, which is the only way to make its values with their digits.
fn as_table<T>(json: &str, read: impl FnOnce(Given) -> Result<T>) -> Result<T> {
    let refusal = |place: &str, cause: &dyn Display| Error::input(format!("{place}: {cause}"));
    let object: Map<_, _> = serde_json::from_str(json).map_err(|e| refusal("keywords", &e))?;
    let mut table = toml::Table::new();
    for (key, value) in object {
        let value = serde_json::from_value(value).map_err(|error| refusal(&key, &error))?;
        table.insert(key, value);
    }
    let text = toml::Value::Table(table).to_string();
    let node = DeValue::parse(&text).map_err(|error| refusal("keywords", &error.message()))?;
    read(Given { content: Content::Toml(&node), origin: Origin::Keywords })
}
