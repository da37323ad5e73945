<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        --max-gap='$max_gap'
        --min-isotopes='$min_isotopes'
        --format='$format'
    ]]></token>
    <xml name="common_options">
        <param argument="--max-gap" type="integer" min="1" max="100" value="8" label="Longest gap to close (scans)"/>
        <param argument="--min-isotopes" type="integer" min="2" max="10" value="3" label="Fewest isotope peaks in a cluster whose gaps are closed"/>
        <param argument="--format" type="select" label="Output format">
            <option value="json" selected="true">JSON, for the searches</option>
            <option value="tsv">Table</option>
            <option value="featurexml">featureXML, for OpenMS</option>
        </param>
    </xml>
</macros>
