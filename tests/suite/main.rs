//! One test program, so that HiGHS and Polars are linked once.

mod analysis;
mod audit;
mod bad_input;
mod brute_force;
mod cache;
mod cases;
mod cluster;
mod commands;
mod designs;
mod drawing;
mod edges;
mod formats;
mod generate;
mod layout;
mod optima;
mod pages;
mod paper;
mod planted;
mod proofs;
mod properties;
mod reports;
mod shards;
mod spreadsheets;
mod support;
mod sweeps;
mod ways;
