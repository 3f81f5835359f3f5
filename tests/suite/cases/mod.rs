//! Cases as users write them, and what the model makes of them.
