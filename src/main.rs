fn main() -> std::process::ExitCode {
    opacity_explorer::run_command_line()
}
