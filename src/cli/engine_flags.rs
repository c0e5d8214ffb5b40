//! The flags that choose and watch the algebra engine.
