//! Maps for small keys in inner loops. The standard hasher would take longer than the splines.

use foldhash::fast::FixedState;

pub(in crate::domain) type FastMap<K, V> = std::collections::HashMap<K, V, FixedState>;
pub(in crate::domain) type FastSet<K> = std::collections::HashSet<K, FixedState>;
