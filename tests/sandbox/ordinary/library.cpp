#include <cstdio>
#include <filesystem>
#include <thread>

namespace fs = std::filesystem;

int main() {
    fs::path folder = fs::temp_directory_path() / "folder";
    fs::create_directories(folder / "inner");
    std::fclose(std::fopen((folder / "a").c_str(), "w"));
    fs::copy_file(folder / "a", folder / "b");
    fs::permissions(folder / "b", fs::perms::owner_read);
    std::printf("%ju\n", fs::remove_all(folder));
    std::thread([] { std::printf("%u\n", std::thread::hardware_concurrency()); }).join();
}
