// Heat spreads through an insulated plate whose conductivity rises with temperature. The grid is fine near one corner,
// where the heat starts. Each equation is a cell's balance, volume × T' = the sum of the flows in, so the volumes are
// the mass matrix and the total heat is conserved.
//
//     dotnet run -c Release --project samples/FiniteVolume -- [CELLS_PER_SIDE]
using Stepwell;

int n = args is [string side] ? int.Parse(side, null) : 100;
double[] edges = [.. Enumerable.Range(0, n + 1).Select(i => Math.Sinh(4.0 * i / n) / Math.Sinh(4))];
double Width(int i) => edges[i + 1] - edges[i];
double Centre(int i) => (edges[i] + edges[i + 1]) / 2;

var faces = new List<(int From, int To, double AreaOverDistance)>();
for (int along = 0; along < n - 1; along++)
{
    for (int across = 0; across < n; across++)
    {
        double shape = Width(across) / (Centre(along + 1) - Centre(along));
        faces.Add(((across * n) + along, (across * n) + along + 1, shape));
        faces.Add(((along * n) + across, ((along + 1) * n) + across, shape));
    }
}

IEnumerable<int> cells = Enumerable.Range(0, n * n);
double[] volumes = [.. cells.Select(cell => Width(cell % n) * Width(cell / n))];
double[] initial = [.. cells.Select(cell => double.Hypot(Centre(cell % n), Centre(cell / n)) < 0.1 ? 10.0 : 1.0)];

var problem = new OdeProblem(initial, (t, temperature, heating) =>
{
    heating.Clear();
    foreach ((int from, int to, double shape) in faces)
    {
        double conductivity = (temperature[from] + temperature[to]) / 2;
        double flow = conductivity * shape * (temperature[from] - temperature[to]);
        heating[from] -= flow;
        heating[to] += flow;
    }
})
{
    Mass = MassMatrix.Diagonal(volumes),
    Sparsity = new SparsityPattern(n * n, faces.SelectMany(face => new[]
    {
        (face.From, face.From), (face.From, face.To), (face.To, face.From), (face.To, face.To),
    })),
};

Solution solution = problem.Solve(0, 1, new SolveOptions { OutputTimes = [0, 1e-3, 1e-2, 0.1, 1] });
foreach ((double t, double[] temperature) in solution.Times.Zip(solution.States))
{
    double heat = cells.Sum(cell => volumes[cell] * temperature[cell]);
    Console.WriteLine($"t = {t,-5}  hottest = {temperature.Max(),9:F6}  total heat = {heat:F9}");
}
