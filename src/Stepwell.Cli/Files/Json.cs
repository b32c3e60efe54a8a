using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Stepwell.Cli.Files;

/// <summary>JSON results. A value that is missing or not finite is written as null.</summary>
internal static class Json
{
    /// <summary>The text of one object, in UTF-8, with a final line end.</summary>
    public static ReadOnlySpan<byte> Object(Action<Utf8JsonWriter> writeFields)
    {
        var text = new ArrayBufferWriter<byte>();
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(text, options))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        text.Write("\n"u8);
        return text.WrittenSpan;
    }

    public static void Field(this Utf8JsonWriter json, string name, string? value) => json.WriteString(name, value);

    public static void Field(this Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.Item(value);
    }

    public static void Field(this Utf8JsonWriter json, string name, bool? value)
    {
        if (value is { } truth)
        {
            json.WriteBoolean(name, truth);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void Field(this Utf8JsonWriter json, string name, IEnumerable<double>? values) =>
        json.Array(name, values, value => json.Item(value));

    public static void Field(this Utf8JsonWriter json, string name, IEnumerable<string>? values) =>
        json.Array(name, values, json.WriteStringValue);

    /// <summary>An object with the fields of an item, or null without one.</summary>
    public static void Nested<T>(this Utf8JsonWriter json, string name, T? item, Action<T> fields)
        where T : class
    {
        if (item is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        fields(item);
        json.WriteEndObject();
    }

    /// <summary>An array with one object for each item.</summary>
    public static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T>? items, Action<T> fields) =>
        json.Array(name, items, item =>
        {
            json.WriteStartObject();
            fields(item);
            json.WriteEndObject();
        });

    private static void Array<T>(this Utf8JsonWriter json, string name, IEnumerable<T>? items, Action<T> write)
    {
        if (items is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartArray(name);
        foreach (T item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    private static void Item(this Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
