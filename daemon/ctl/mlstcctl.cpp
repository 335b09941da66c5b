#include "daemon/ctl/run.hpp"

int main(int argc, char** argv) {
    return mlstc::ctl::run({argv, argv + argc});
}
