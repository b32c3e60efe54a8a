namespace Stepwell;

/// <summary>What the libraries use of the collections of .NET 9. This folder is compiled for .NET 8 alone.</summary>
internal static class Collections
{
    public static IEnumerable<(int Index, T Item)> Index<T>(this IEnumerable<T> items) =>
        items.Select((item, index) => (index, item));

    /// <summary>Without this, an array would be taken for a span, and reversed in place.</summary>
    public static IEnumerable<T> Reverse<T>(this T[] items) => Enumerable.Reverse(items);

    public static IEnumerable<KeyValuePair<TKey, int>> CountBy<T, TKey>(this IEnumerable<T> items, Func<T, TKey> key) =>
        items.GroupBy(key, (each, group) => KeyValuePair.Create(each, group.Count()));

    public static IEnumerable<KeyValuePair<TKey, TSum>> AggregateBy<T, TKey, TSum>(
        this IEnumerable<T> items, Func<T, TKey> key, TSum seed, Func<TSum, T, TSum> add) =>
        items.GroupBy(key, (each, group) => KeyValuePair.Create(each, group.Aggregate(seed, add)));
}

/// <summary>The dictionary of .NET 8 keeps the order of its entries as long as none is removed.</summary>
internal sealed class OrderedDictionary<TKey, TValue>(IEqualityComparer<TKey>? comparer = null)
    : Dictionary<TKey, TValue>(comparer)
    where TKey : notnull;
