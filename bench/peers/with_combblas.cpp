// PageRank and breadth-first search in CombBLAS: `with_combblas PROGRAM FILE`, on a square count of ranks.
//
// Each prints what its namesake in `programs/` does, for a symmetric Matrix Market file. The search is
// direction-optimising, with the library's own steps for both directions and Beamer's rule for changing between them.

#include <mpi.h>
#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <iostream>
#include <string>

#include <CombBLAS/CombBLAS.h>

using namespace combblas;

int cblas_splits = 1;
double cblas_alltoalltime, cblas_allgathertime, cblas_localspmvtime, cblas_mergeconttime, cblas_transvectime;

using Index = int64_t;
template <class T> using Matrix = SpParMat<Index, T, SpDCCols<int, T>>;
template <class T> using Dense = FullyDistVec<Index, T>;
using Front = FullyDistSpVec<Index, Index>;

constexpr int RUNS = 3;

bool is_first_rank() {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

void timed(const std::function<void()> &kernel) {
  for (int run = 0; run < RUNS; run++) {
    MPI_Barrier(MPI_COMM_WORLD);
    double start = MPI_Wtime();
    kernel();
    MPI_Barrier(MPI_COMM_WORLD);
    if (is_first_rank()) printf("seconds %.9f\n", MPI_Wtime() - start);
  }
}

void pagerank(Matrix<bool> &graph, Dense<double> &degree) {
  const double damping = 0.85, n = graph.getnrow();
  Dense<double> rank(graph.getcommgrid());
  timed([&] {
    rank = Dense<double>(graph.getcommgrid(), graph.getnrow(), 1 / n);
    for (int round = 0; round < 20; round++) {
      double lost = 0;
      rank.EWiseApply(degree, [&](double own, double out) {
        if (out > 0) return own / out;
#pragma omp atomic
        lost += own;
        return 0.0;
      });
      MPI_Allreduce(MPI_IN_PLACE, &lost, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
      rank = SpMV<PlusTimesSRing<bool, double>>(graph, rank);
      rank.Apply([=](double sum) { return (1 - damping) / n + damping * (sum + lost / n); });
    }
  });
  rank.Apply([](double own) { return own * own; });
  double squares = rank.Reduce(std::plus<double>(), 0.0);
  if (is_first_rank()) printf("%.17g\n", squares * n);
}

void bfs(Matrix<bool> &graph, Dense<double> &degree) {
  const Index n = graph.getnrow(), edges = graph.getnnz();
  // The step up reads each rank's block by its rows.
  Matrix<bool> turned(new SpDCCols<int, bool>(graph.seq().TransposeConst()), graph.getcommgrid());
  // The step down reads it by plain compressed columns, as a product with doubly compressed ones visits them all.
  SpParMat<Index, bool, SpCCols<int, bool>> columns(
      new SpCCols<int, bool>(SpTuples<int, bool>(graph.seq()), false), graph.getcommgrid());
  PreAllocatedSPA<Index> buckets(columns.seq(), 4 * cblas_splits);
  const double *degrees = degree.GetLocArr();

  Index reached, levels;
  timed([&] {
    Dense<Index> parent(graph.getcommgrid(), n, -1);
    Front front(graph.getcommgrid(), n);
    parent.SetElement(0, 0);
    front.SetElement(0, 0);
    BitMapFringe<Index, Index> bits(front.getcommgrid(), front);
    BitMapCarousel<Index, Index> done(front.getcommgrid(), n, bits.GetSubWordDisp());
    SpDCCols<int, bool>::SpColIter *starts = nullptr;

    Index size = 1, earlier = 0, depth = 0;
    reached = 1, levels = 0;
    auto advance = [&](Index found) { earlier = size, size = found, reached += found, levels += ++depth * found; };
    auto edges_of_front = [&] {
      double sum = 0;
      for (SparseVectorLocalIterator<Index, Index> it(front); it.HasNext(); it.Next()) sum += degrees[it.GetLocIndex()];
      MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
      return sum;
    };
    while (size > 0) {
      if (size > earlier && edges_of_front() > edges / 20) {
        if (!starts) starts = CalcSubStarts(turned, front, done);
        done.LoadVec(parent);
        bits.LoadFromSpVec(front);
        do {
          BottomUpStep(turned, front, bits, parent, done, starts);
          advance(bits.GetNumSet());
        } while (size > 0 && (size >= earlier || size > n / 24));
        if (size > 0) bits.UpdateSpVec(front);
      } else {
        front.setNumToInd();
        SpMV<SelectMaxSRing<bool, Index>>(columns, front, front, false, buckets);
        front = EWiseMult(front, parent, true, Index(-1));
        parent.Set(front);
        advance(front.getnnz());
      }
    }
    delete[] starts;
  });
  if (is_first_rank()) printf("%ld %ld\n", reached, levels);
}

int main(int argc, char **argv) {
  int provided, ranks;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  cblas_splits = std::max(1, omp_get_max_threads() / ranks);
  omp_set_num_threads(cblas_splits);
  std::cout.setstate(std::ios::failbit);  // The library tells of its progress there.
  {
    Matrix<double> weights(std::make_shared<CommGrid>(MPI_COMM_WORLD, 0, 0));
    weights.ParallelReadMM(argv[2], true, maximum<double>());
    weights.Apply([](double) { return 1.0; });
    Dense<double> degree = weights.Reduce(Row, std::plus<double>(), 0.0);
    Matrix<bool> graph = weights;
    (std::string(argv[1]) == "bfs" ? bfs : pagerank)(graph, degree);
  }
  MPI_Finalize();
}
