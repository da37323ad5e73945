<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($max_gap) not in ('', 'None', '8')
            --max-gap='$max_gap'
        #end if
        #if str($min_isotopes) not in ('', 'None', '3')
            --min-isotopes='$min_isotopes'
        #end if
        #if str($format) not in ('', 'None', 'json')
            --format='$format'
        #end if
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
