//! Runs a sweep on Slurm.

pub(crate) mod sbatch;
pub(crate) mod slurm;
