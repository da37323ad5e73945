<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <token name="@OPTIONS@"><![CDATA[
        #if str($mz_tolerance) not in ('', 'None')
            --mz-tolerance='$mz_tolerance'
        #end if
        #if str($format) not in ('', 'None', 'json')
            --format='$format'
        #end if
        #if str($traces.min_scans) not in ('', 'None', '2')
            --min-scans='$traces.min_scans'
        #end if
        #if str($traces.max_missing_scans) not in ('', 'None', '1')
            --max-missing-scans='$traces.max_missing_scans'
        #end if
        #if str($traces.valley_factor) not in ('', 'None', '1.4')
            --valley-factor='$traces.valley_factor'
        #end if
        #if str($traces.mobility_tolerance) not in ('', 'None', '0.025')
            --mobility-tolerance='$traces.mobility_tolerance'
        #end if
        #if str($patterns.min_charge) not in ('', 'None', '1')
            --min-charge='$patterns.min_charge'
        #end if
        #if str($patterns.max_charge) not in ('', 'None', '8')
            --max-charge='$patterns.max_charge'
        #end if
        #if str($patterns.min_cosine) not in ('', 'None', '0.6')
            --min-cosine='$patterns.min_cosine'
        #end if
        #if str($patterns.min_score) not in ('', 'None', '1.0')
            --min-score='$patterns.min_score'
        #end if
        #if str($patterns.pair_rt_tolerance) not in ('', 'None', '30.0')
            --pair-rt-tolerance='$patterns.pair_rt_tolerance'
        #end if
    ]]></token>
    <xml name="common_options">
        <param argument="--mz-tolerance" type="text" optional="true" label="m/z tolerance" help="How far a peak may stray from one MS1 scan to the next, with its unit. If left empty: 10ppm, or 20ppm for a time-of-flight analyser.">
            <expand macro="tolerance_validator"/>
        </param>
        <param argument="--format" type="select" label="Output format">
            <option value="json" selected="true">JSON, for PeakRefine and the searches</option>
            <option value="tsv">Table</option>
            <option value="featurexml">featureXML, for OpenMS</option>
        </param>
    </xml>
    <xml name="option_sections">
        <section name="traces" title="Following peaks over time">
            <param argument="--min-scans" type="integer" min="1" max="1000" value="2" label="Fewest scans in a trace" help="A trace is one peak, followed from scan to scan."/>
            <param argument="--max-missing-scans" type="integer" min="0" max="20" value="1" label="Most scans in a row that a trace may miss"/>
            <param argument="--valley-factor" type="float" min="1.01" value="1.4" label="Valley factor" help="A trace is split where it rises this many times on both sides of a dip."/>
            <param argument="--mobility-tolerance" type="float" min="0.001" max="1" value="0.025" label="Ion mobility tolerance (1/K0, Vs/cm²)"/>
        </section>
        <section name="patterns" title="Isotope patterns">
            <param argument="--min-charge" type="integer" min="1" max="12" value="1" label="Lowest charge"/>
            <param argument="--max-charge" type="integer" min="1" max="12" value="8" label="Highest charge"/>
            <param argument="--min-cosine" type="float" min="0.1" max="1" value="0.6" label="Least likeness of two isotope peaks' elution profiles" help="1 means the same shape."/>
            <param argument="--min-score" type="float" min="0" value="1.0" label="Least evidence for an isotope pattern"/>
            <param argument="--pair-rt-tolerance" type="float" min="0" value="30.0" label="Most seconds between a light and a heavy feature" help="Only for isotope-labelled linkers."/>
        </section>
    </xml>
</macros>
