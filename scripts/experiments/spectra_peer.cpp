// Spectra on PAP, with a pattern-only product on all cores.
// Arguments: how many largest eigenvalues, and the tolerance.
#include <Spectra/SymEigsSolver.h>

#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <utility>
#include <vector>

static std::vector<int> read(const char* name) {
    std::vector<int> values(std::filesystem::file_size(name) / sizeof(int));
    std::ifstream(name, std::ios::binary).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(int));
    return values;
}

struct Projected {
    using Scalar = double;
    std::vector<int> offsets = read("offsets.bin"), targets = read("targets.bin");

    Eigen::Index rows() const { return offsets.size() - 1; }
    Eigen::Index cols() const { return rows(); }

    void perform_op(const double* input, double* output) const {
        Eigen::ArrayXd centred = Eigen::Map<const Eigen::ArrayXd>(input, rows());
        centred -= centred.mean();
#pragma omp parallel for
        for (int row = 0; row < rows(); row++) {
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int entry = offsets[row]; entry < offsets[row + 1]; entry++) sum += centred[targets[entry]];
            output[row] = sum;
        }
        Eigen::Map<Eigen::ArrayXd> image(output, rows());
        image -= image.mean();
    }
};

int main(int, char** arguments) {
    Projected matrix;
    const auto start = std::chrono::steady_clock::now();
    const char* before = "{\"values\": [";
    for (auto [wanted, end] : {std::pair(std::atoi(arguments[1]), Spectra::SortRule::LargestAlge),
                               std::pair(1, Spectra::SortRule::SmallestAlge)}) {
        Spectra::SymEigsSolver<Projected> solver(matrix, wanted, 2 * wanted + 30);
        solver.init();
        solver.compute(end, 1000, std::atof(arguments[2]));
        if (solver.eigenvectors().cols() < wanted) return 1;
        for (double value : solver.eigenvalues()) std::printf("%s%.17g", std::exchange(before, ", "), value);
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("], \"seconds\": %g}\n", taken.count());
}
