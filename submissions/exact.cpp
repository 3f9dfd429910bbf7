// A fast exact solver for 9x9 Sudoku and Sudoku X.
//
//   g++ -O2 -std=c++20 exact.cpp -o exact && ./exact [x] [--unique] < puzzles.txt
//
// It reads any number of puzzles, each as one line or as nine rows, and answers in the same layout.
// With --unique it searches on after a solution, and prints MULTIPLE SOLUTIONS if it finds another.
//
// A cell is a 9-bit set of candidates, and one vector holds the same cell of all nine boxes. Work
// inside the boxes is then plain bitwise logic on nine vectors, and rotating the lanes brings the
// neighbouring boxes alongside. Deduction works on triads: the three cells that a row or a column
// shares with a box. Every round applies every rule to the whole grid, with no branches.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>

#if defined(__x86_64__) && !defined(__clang__)
#define X86_PATHS
#include <immintrin.h>
#endif

// Helpers that pass vectors are inlined, so that each is compiled for the path that calls it.
#pragma GCC diagnostic ignored "-Wpsabi"
#define INLINE [[gnu::always_inline]] inline
#define EACH(i) _Pragma("GCC unroll 3") for (int i = 0; i < 3; i++)

namespace {

// Lane 4 * band + stack is a box. The seven spare lanes mirror real ones and need no masking.
using Boxes = uint16_t __attribute__((vector_size(32), aligned(32)));
using Signed = int16_t __attribute__((vector_size(32), aligned(32)));
using Bands = uint64_t __attribute__((vector_size(32), aligned(32)));
constexpr Boxes BOX_OF_LANE = {0, 1, 2, 0, 3, 4, 5, 3, 6, 7, 8, 6, 0, 1, 2, 0};
constexpr uint16_t ALL_DIGITS = 0x1ff;

constexpr int lane_of(int box) { return box / 3 * 4 + box % 3; }

struct Board {
    Boxes cells[3][3];  // by row and column within the box
};

// Plain assignment may copy half vectors, which stalls the whole-vector loads that follow.
INLINE void copy(Board& to, const Board& from) {
    EACH(r) EACH(c) to.cells[r][c] = from.cells[r][c];
}

// ---- The vector operations, once for each instruction set ----

using In = const Boxes&;

struct Portable {
    INLINE static Boxes count(In x) {
        Boxes twos = x - (x >> 1 & 0x5555);
        return ((twos & 0x3333) + (twos >> 2 & 0x3333)) * 0x1110 >> 12;
    }
    // `yes` in the lanes where x equals n, and `no` in the others. Lanes stay below 0x8000.
    INLINE static Boxes if_equal(In x, uint16_t n, In yes, In no) {
        return no ^ ((yes ^ no) & Boxes(Signed((x ^ n) - 1) >> 15));
    }
    INLINE static Boxes max(In a, In b) { return a - ((a - b) & Boxes(Signed(a - b) >> 15)); }
    INLINE static Boxes min(In a, In b) { return a + b - max(a, b); }
    INLINE static bool any(In x) { return Bands(x)[0] | Bands(x)[1] | Bands(x)[2]; }
    INLINE static int highest_lane(In x) {
        int best = 0;
        for (int lane = 1; lane <= lane_of(8); lane++) best = x[lane] > x[best] ? lane : best;
        return best;
    }
    template <int steps> INLINE static Boxes rotate_stacks(In x) {
        Bands real = Bands(x) & 0xffff'ffff'ffff;
        Bands turned = (real >> 16 * steps | real << (48 - 16 * steps)) & 0xffff'ffff'ffff;
        return Boxes(turned | turned << 48);
    }
    template <int steps> INLINE static Boxes rotate_bands(In x) {
        Bands b = Bands(x);
        return Boxes(Bands{b[steps], b[(steps + 1) % 3], b[(steps + 2) % 3], b[steps]});
    }
};

#ifdef X86_PATHS
#define AVX2 gnu::target("avx2")
#define AVX512 gnu::target("avx2,avx512f,avx512vl,avx512bw,avx512bitalg")

struct Avx2 {
    [[AVX2]] static Boxes count(In x) {
        __m256i bits = _mm256_set_epi64x(0x0403030203020201, 0x0302020102010100,
                                         0x0403030203020201, 0x0302020102010100);
        return Boxes(_mm256_shuffle_epi8(bits, __m256i(x & 15))) +
               Boxes(_mm256_shuffle_epi8(bits, __m256i(x >> 4 & 15))) + (x >> 8);
    }
    [[AVX2]] static Boxes if_equal(In x, uint16_t n, In yes, In no) {
        return x == n ? yes : no;
    }
    [[AVX2]] static Boxes max(In a, In b) { return a > b ? a : b; }
    [[AVX2]] static Boxes min(In a, In b) { return a < b ? a : b; }
    [[AVX2]] static bool any(In x) { return !_mm256_testz_si256(__m256i(x), __m256i(x)); }
    [[AVX2]] static int highest_lane(In x) {
        __m256i flipped = __m256i(~x);
        __m128i low = _mm_minpos_epu16(_mm256_castsi256_si128(flipped));
        __m128i high = _mm_minpos_epu16(_mm256_extracti128_si256(flipped, 1));
        uint32_t a = _mm_cvtsi128_si32(low), b = _mm_cvtsi128_si32(high) + (8 << 16);
        return (uint16_t(a) <= uint16_t(b) ? a : b) >> 16;
    }
    template <int steps> [[AVX2]] static Boxes rotate_stacks(In x) {
        if (steps == 1)
            return __builtin_shuffle(x, Boxes{1, 2, 0, 1, 5, 6, 4, 5, 9, 10, 8, 9, 13, 14, 12, 13});
        return __builtin_shuffle(x, Boxes{2, 0, 1, 2, 6, 4, 5, 6, 10, 8, 9, 10, 14, 12, 13, 14});
    }
    template <int steps> [[AVX2]] static Boxes rotate_bands(In x) {
        return Boxes(_mm256_permute4x64_epi64(__m256i(x), steps == 1 ? 0x49 : 0x92));
    }
};

// The compiler also gains 32 registers, masks and three-input logic on this path.
struct Avx512 : Avx2 {
    [[AVX512]] static Boxes count(In x) { return Boxes(_mm256_popcnt_epi16(__m256i(x))); }
    [[AVX512]] static Boxes if_equal(In x, uint16_t n, In yes, In no) {
        __mmask16 equal = _mm256_cmpeq_epi16_mask(__m256i(x), _mm256_set1_epi16(n));
        return Boxes(_mm256_mask_mov_epi16(__m256i(no), equal, __m256i(yes)));
    }
};
#endif

enum Direction { ROWS, COLUMNS };

// What the box `steps` further along the same rows or columns holds.
template <class Cpu, Direction direction, int steps> INLINE Boxes along(In x) {
    if constexpr (direction == ROWS) return Cpu::template rotate_stacks<steps>(x);
    else return Cpu::template rotate_bands<steps>(x);
}

// ---- Deduction ----

// The three triads of every box, in one direction.
struct Triads {
    Boxes may[3];   // digits that the triad may hold
    Boxes must[3];  // digits that it is known to hold
};

// Tightens the triads. Returns lanes that are not zero where a rule is broken.
template <class Cpu, Direction direction> INLINE Boxes tighten(Triads& triads) {
    auto& [may, must] = triads;
    Boxes next[3], last[3];
    // A triad with only three candidates holds them all, and its box has them nowhere else.
    EACH(i) must[i] = Cpu::if_equal(Cpu::count(may[i]) >> 2, 0, may[i], must[i]);
    EACH(i) {
        may[i] &= ~(must[(i + 1) % 3] | must[(i + 2) % 3]);
        next[i] = along<Cpu, direction, 1>(may[i]);
        last[i] = along<Cpu, direction, 2>(may[i]);
    }
    // A digit on one line of this box must fit on the other two lines of the other two boxes.
    EACH(i) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        may[i] &= (next[j] & last[k]) | (next[k] & last[j]);
    }
    EACH(i) must[i] = may[i] & ~(may[(i + 1) % 3] | may[(i + 2) % 3]);
    Boxes broken = (may[0] | may[1] | may[2]) ^ ALL_DIGITS;
    // A triad that must hold three digits has room for no other.
    EACH(i) {
        Boxes held = Cpu::count(must[i]);
        may[i] = Cpu::if_equal(held, 3, must[i], may[i]);
        broken |= held >> 2;
    }
    return broken;
}

// Applies the rules until nothing changes. Returns false on a contradiction.
template <class Cpu> INLINE bool deduce(Board& board) {
    const Boxes none = {};
    for (;;) {
        Triads rows = {}, columns = {};
        EACH(r) EACH(c) {
            Boxes cell = board.cells[r][c];
            Boxes single = Cpu::if_equal(cell & (cell - 1), 0, cell, none);
            rows.may[r] |= cell, columns.may[c] |= cell;
            rows.must[r] |= single, columns.must[c] |= single;
        }
        Boxes broken = tighten<Cpu, ROWS>(rows) | tighten<Cpu, COLUMNS>(columns);
        Boxes changed = {}, least = none + ALL_DIGITS;
        EACH(r) EACH(c) {
            Boxes cell = board.cells[r][c] & rows.may[r] & columns.may[c];
            Boxes hidden = rows.must[r] & columns.must[c];  // has no other home in the box
            cell = Cpu::if_equal(hidden, 0, cell, cell & hidden);
            least = Cpu::min(least, cell);
            changed |= cell ^ board.cells[r][c];
            board.cells[r][c] = cell;
        }
        if (Cpu::any(Cpu::if_equal(least, 0, ~none, broken))) return false;
        if (!Cpu::any(changed)) return true;
    }
}

INLINE void keep_only(Board& board, int r, int c, int box, uint16_t digits) {
    Boxes elsewhere = Portable::if_equal(BOX_OF_LANE, box, Boxes{}, ~Boxes{});
    board.cells[r][c] &= elsewhere | digits;
}

// One pass of naked and hidden singles on the diagonals of Sudoku X. Returns whether it changed
// anything; a contradiction leaves an empty cell for `deduce` to find.
bool deduce_diagonals(Board& board) {
    bool changed = false;
    for (bool rising : {false, true}) {
        auto column = [&](int row) { return rising ? 8 - row : row; };
        auto box = [&](int row) { return row / 3 * 3 + column(row) / 3; };
        uint16_t cells[9], once = 0, twice = 0, placed = 0, clashes = 0;
        for (int row = 0; row < 9; row++) {
            uint16_t cell = cells[row] = board.cells[row % 3][column(row) % 3][lane_of(box(row))];
            twice |= once & cell, once |= cell;
            if (!(cell & (cell - 1))) clashes |= placed & cell, placed |= cell;
        }
        for (int row = 0; row < 9; row++) {
            uint16_t cell = cells[row];
            if (cell & (cell - 1)) cell &= cell & ~twice ? ~twice : ~placed;
            if (clashes || once != ALL_DIGITS) cell = 0;
            if (cell == cells[row]) continue;
            keep_only(board, row % 3, column(row) % 3, box(row), cell);
            changed = true;
        }
    }
    return changed;
}

// ---- Search ----

struct Guess {
    int r, c, box;
    uint16_t digit;  // 0 when the board is solved
};

// Sums over the cells of a triad, from which `choose` scores the cells.
struct Census {
    Boxes digits;  // every candidate
    Boxes pairs;   // the candidates of cells that have two
    Boxes open;    // how many cells are unsolved
};

// The census of the rest of the triad's line. Its own open cells count against it.
template <class Cpu, Direction direction> INLINE Census rest_of_line(const Census& own) {
    return {along<Cpu, direction, 1>(own.digits) | along<Cpu, direction, 2>(own.digits),
            along<Cpu, direction, 1>(own.pairs) | along<Cpu, direction, 2>(own.pairs),
            along<Cpu, direction, 1>(own.open) + along<Cpu, direction, 2>(own.open) - own.open};
}

// Picks the cell whose value will settle the most: one with few candidates and many open peers,
// whose candidates other boxes also want. The weights come from a grid search on hard puzzles.
template <class Cpu> INLINE Guess choose(const Board& board) {
    const Boxes none = {};
    Boxes counts[3][3], best = {};
    Census rows[3] = {}, columns[3] = {};
    EACH(r) EACH(c) {
        Boxes cell = board.cells[r][c], count = counts[r][c] = Cpu::count(cell);
        Boxes pair = Cpu::if_equal(count, 2, cell, none);
        Boxes open = Cpu::if_equal(count, 1, none, none + 1);
        rows[r].digits |= cell, rows[r].pairs |= pair, rows[r].open += open;
        columns[c].digits |= cell, columns[c].pairs |= pair, columns[c].open += open;
    }
    Boxes open_in_box = rows[0].open + rows[1].open + rows[2].open;
    EACH(i) {
        rows[i] = rest_of_line<Cpu, ROWS>(rows[i]);
        columns[i] = rest_of_line<Cpu, COLUMNS>(columns[i]);
    }
    EACH(r) EACH(c) {
        Boxes cell = board.cells[r][c];
        Boxes contested = Cpu::count(cell & rows[r].digits) + Cpu::count(cell & columns[c].digits);
        Boxes paired = Cpu::count(cell & rows[r].pairs) + Cpu::count(cell & columns[c].pairs);
        Boxes score = 128 + open_in_box + rows[r].open + columns[c].open + paired +
                      4 * (contested - 3 * counts[r][c]);  // 128 keeps it above zero
        Boxes tagged = score << 4 | uint16_t(r << 2 | c);
        best = Cpu::max(best, Cpu::if_equal(counts[r][c], 1, none, tagged));
    }
    int lane = Cpu::highest_lane(best), r = best[lane] >> 2 & 3, c = best[lane] & 3;
    uint16_t cell = best[lane] ? board.cells[r][c][lane] : 0;
    return {r, c, BOX_OF_LANE[lane], uint16_t(cell & -cell)};
}

// Depth-first search. Counts the solutions up to `limit`, and leaves the last one in `result`.
template <class Cpu> INLINE int search(Board& result, bool diagonals, int limit) {
    Board untried[81];  // each guess fills a cell, so this cannot overflow
    Board board;
    copy(board, result);
    for (int depth = 0, found = 0;;) {
        if (!deduce<Cpu>(board)) {
            if (depth == 0) return found;
            copy(board, untried[--depth]);
            continue;
        }
        Board& other = untried[depth];
        copy(other, board);
        if (diagonals && deduce_diagonals(other)) {
            copy(board, other);
            continue;
        }
        auto [r, c, box, digit] = choose<Cpu>(other);
        if (!digit) {
            copy(result, board);
            if (++found == limit || depth == 0) return found;
            copy(board, untried[--depth]);
            continue;
        }
        Boxes here = Cpu::if_equal(BOX_OF_LANE, box, ~Boxes{}, Boxes{});
        Boxes cell = other.cells[r][c];
        other.cells[r][c] = cell & (~here | digit);
        copy(board, other);
        other.cells[r][c] = cell & ~(here & digit);
        depth++;
    }
}

using Solver = int (*)(Board&, bool diagonals, int limit);

int solve_portable(Board& board, bool diagonals, int limit) {
    return search<Portable>(board, diagonals, limit);
}

#ifdef X86_PATHS
[[AVX2, gnu::flatten]] int solve_avx2(Board& board, bool diagonals, int limit) {
    return search<Avx2>(board, diagonals, limit);
}
[[AVX512, gnu::flatten]] int solve_avx512(Board& board, bool diagonals, int limit) {
    return search<Avx512>(board, diagonals, limit);
}
#endif

// ---- Input and output ----

[[noreturn]] void fail(long line, const char* cause) {
    fprintf(stderr, "bad input: line %ld: %s\n", line, cause);
    exit(2);
}

const char* setting(const char* name, const char* otherwise) {
    const char* value = getenv(name);
    return value && *value ? value : otherwise;
}

// The fastest path that this processor runs, or the one that SUDOKU_SIMD names.
Solver pick_solver() {
    const char* forced = setting("SUDOKU_SIMD", nullptr);
    auto wanted = [&](const char* name) { return !forced || !strcmp(forced, name); };
#ifdef X86_PATHS
    if (wanted("avx512") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512bitalg"))
        return solve_avx512;
    if (wanted("avx2") && __builtin_cpu_supports("avx2")) return solve_avx2;
#endif
    if (wanted("portable")) return solve_portable;
    fprintf(stderr, "SUDOKU_SIMD=%s is not available here; portable always is\n", forced);
    exit(2);
}

struct Puzzle {
    char digits[81];  // 0 for a blank
    int width;        // cells on a line: 9 or 81
    bool spaced;
};

class Reader {
    static constexpr const char* BYTE_ORDER_MARKS = "\xef\xbb\xbf\xff\xfe";
    char buffer[1 << 16] = {};
    size_t at = 0, size = 0;
    long line = 0;

    int peek() {
        for (;; at++) {
            if (at == size) at = 0, size = fread(buffer, 1, sizeof buffer, stdin);
            if (size == 0) return EOF;
            if (buffer[at]) return uint8_t(buffer[at]);  // zero bytes are the padding of UTF-16
        }
    }

    // Reads the cells of one line, and returns how many there were.
    int read_line(char* digits, int room, bool& spaced) {
        int count = 0;
        bool comment = false, gap = false;
        line++;
        for (int c; (c = peek()) != EOF;) {
            at++;
            if (c == '\r' && peek() == '\n') at++;
            if (c == '\r' || c == '\n') break;
            if (comment) continue;
            if ((c >= '0' && c <= '9') || c == '.' || c == '-') {
                if (count == room) fail(line, "too many cells for a 9x9 puzzle");
                digits[count++] = c > '0' ? c - '0' : 0;
                spaced |= gap;
            } else if (c == ' ' || c == '\t') {
                gap = count > 0;
            } else if (c == '#') {
                comment = true;
            } else if (line > 1 || count > 0 || !strchr(BYTE_ORDER_MARKS, c)) {
                fail(line, "a cell is a digit, '.' or '-'");
            }
        }
        return count;
    }

    // The usual case in bulk, 81 packed cells and a line feed, as a loop that vectorises.
    bool read_packed_line(char* __restrict digits) {
        if (size - at < 82 || buffer[at + 81] != '\n') return false;
        const char* text = buffer + at;
        uint8_t odd = 0;
        auto convert = [&](int i) {
            uint8_t digit = text[i] - '0';
            odd |= (digit > 9) & (text[i] != '.') & (text[i] != '-');
            digits[i] = digit > 9 ? 0 : digit;
        };
        for (int i = 0; i < 80; i++) convert(i);
        convert(80);
        if (odd) return false;
        at += 82, line++;
        return true;
    }

public:
    bool read(Puzzle& puzzle) {
        puzzle.spaced = false, puzzle.width = 81;
        if (read_packed_line(puzzle.digits)) return true;
        for (int filled = 0; filled < 81;) {
            if (peek() == EOF) {
                if (filled) fail(line, "the input ends inside a puzzle");
                return false;
            }
            int count = read_line(puzzle.digits + filled, 81 - filled, puzzle.spaced);
            if (count != 0 && count != 9 && count != 81) fail(line, "a line holds 9 or 81 cells");
            filled += puzzle.width = count;
        }
        return true;
    }
};

void load(const Puzzle& puzzle, Board& board) {
    static constexpr uint16_t CANDIDATES[10] = {ALL_DIGITS, 1, 2, 4, 8, 16, 32, 64, 128, 256};
    EACH(r) EACH(c) {
        Bands bands = {};
        EACH(band) {
            const char* first = puzzle.digits + (band * 3 + r) * 9 + c;
            bands[band] = CANDIDATES[int(first[0])] * 0x0001'0000'0000'0001ull |
                          uint64_t(CANDIDATES[int(first[3])]) << 16 |
                          uint64_t(CANDIDATES[int(first[6])]) << 32;
        }
        bands[3] = bands[0];
        board.cells[r][c] = Boxes(bands);
    }
}

void print(const Board& board, const Puzzle& layout) {
    char text[2 * 81], *end = text;
    EACH(band) EACH(r) {
        EACH(stack) EACH(c) {
            *end++ = '1' + __builtin_ctz(board.cells[r][c][band * 4 + stack]);
            if (layout.spaced) *end++ = ' ';
        }
        if (layout.width == 9 || (band == 2 && r == 2)) {
            end -= layout.spaced;
            *end++ = '\n';
        }
    }
    fwrite(text, 1, end - text, stdout);
}

}  // namespace

int main(int argc, char** argv) {
    const char* variant = setting("JUDGE_VARIANT", "classic");
    int limit = 1;
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--unique")) limit = 2;
        else variant = argv[i];
    }
    bool diagonals = !strcmp(variant, "x");
    if ((!diagonals && strcmp(variant, "classic")) || strcmp(setting("JUDGE_SIZE", "9"), "9") ||
        strcmp(setting("JUDGE_BOX", "3x3"), "3x3")) {
        puts("GAVE UP");
        return 0;
    }
    Solver solve = pick_solver();
    static Reader reader;
    for (Puzzle puzzle; reader.read(puzzle);) {
        Board board;
        load(puzzle, board);
        int found = solve(board, diagonals, limit);
        if (found == 1) print(board, puzzle);
        else puts(found ? "MULTIPLE SOLUTIONS" : "NO SOLUTION");
    }
}
