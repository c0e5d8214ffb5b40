//! Both engines on modules with known answers.
