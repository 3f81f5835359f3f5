fn main() -> std::process::ExitCode {
    boiloff::cli::main()
}
