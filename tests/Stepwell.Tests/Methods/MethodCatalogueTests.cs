using Stepwell.Methods;

namespace Stepwell.Tests.Methods;

public class MethodCatalogueTests
{
    public static TheoryData<string> Tabulated => [.. Method.Catalogue.OfType<TabulatedMethod>().Select(m => m.Name)];

    [Theory]
    [MemberData(nameof(Tabulated))]
    public void ThePublishedOrdersFollowFromTheCoefficients(string name)
    {
        var method = (TabulatedMethod)Method.Named(name);
        Assert.Equal(new Orders(method.Order, method.EmbeddedOrder), AdditiveScheme.Of(method).Orders());
    }

    [Fact]
    public void EveryTableIsInTheCatalogueAndLoadsAsAUsersFile()
    {
        foreach (string path in Directory.GetFiles(Repository.File("src/Stepwell/Methods/Tables")))
        {
            Method loaded = Method.Load(path), named = Method.Named(Path.GetFileNameWithoutExtension(path));
            Assert.Equal((named.Name, named.Order, named.GetType()), (loaded.Name, loaded.Order, loaded.GetType()));
            Assert.NotEmpty(named.Source);
        }
    }

    [Fact]
    public void BdfIsZeroStableUpToSixSteps()
    {
        for (int steps = 1; steps <= 7; steps++)
        {
            var bdf = (MultistepMethod)Method.Named($"bdf{steps}");
            Assert.Equal((steps, steps <= 6), (bdf.Order, bdf.IsZeroStable));
        }
    }

    [Fact]
    public void TreesAreCountedAsByCayley()
    {
        IEnumerable<int> counts = RootedTree.All(1).TakeWhile(t => t.Order <= 13)
            .CountBy(t => t.Order).Select(c => c.Value);
        Assert.Equal([1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766, 12486], counts);
    }
}
