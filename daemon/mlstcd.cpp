#include "daemon/run.hpp"

int main(int argc, char** argv) {
    return mlstc::service::run({argv, argv + argc});
}
