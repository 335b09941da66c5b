#include "tools/commands.hpp"

int main(int argc, char** argv) {
    using namespace mlstc;
    return cli::guarded("mlstc", [&] {
        const cli::Command program{
            "mlstc", "Plans the transmit power of a mesh, away from it.", {}};
        const std::vector commands{tools::plan_command(), tools::compare_command(),
                                   tools::calibrate_command(), tools::simulate_command(),
                                   tools::map_command()};
        const cli::Command* command = cli::parse({argv, argv + argc}, program, commands);
        return command != nullptr ? command->run() : 0;
    });
}
